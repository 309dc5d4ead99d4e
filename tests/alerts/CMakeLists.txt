dord_test(alerts dord_alerts)
