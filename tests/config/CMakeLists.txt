dord_test(config dord_config)
