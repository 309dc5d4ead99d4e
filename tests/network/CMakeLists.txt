dord_test(network test_support LABELS threads)
