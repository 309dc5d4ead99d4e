find_package(ZLIB REQUIRED)
dord_test(health dord_health dord_alerts ZLIB::ZLIB)
