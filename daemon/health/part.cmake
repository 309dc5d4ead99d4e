find_package(ZLIB REQUIRED)
find_path(PROTOZERO_INCLUDE_DIR protozero/pbf_reader.hpp REQUIRED)
target_include_directories(dord_health SYSTEM PRIVATE ${PROTOZERO_INCLUDE_DIR})
target_link_libraries(dord_health PRIVATE dord_mqtt ZLIB::ZLIB)
