dord_test(http dord_http test_support LABELS threads)
