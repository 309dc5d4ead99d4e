dord_test(state dord_state LABELS threads)
