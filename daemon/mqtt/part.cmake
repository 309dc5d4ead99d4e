pkg_check_modules(openssl REQUIRED IMPORTED_TARGET openssl>=3)
target_link_libraries(dord_mqtt PRIVATE PkgConfig::openssl)
