dord_test(files dord_model)
