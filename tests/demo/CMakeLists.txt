dord_test(demo test_support LABELS threads)
