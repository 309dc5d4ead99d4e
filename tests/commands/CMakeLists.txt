dord_test(commands test_support)
