dord_test(daemon dord_service test_support test_oracle LABELS threads)
