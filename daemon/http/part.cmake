include(${CMAKE_CURRENT_LIST_DIR}/../embed.cmake)

set(page ${CMAKE_CURRENT_LIST_DIR}/page)
file(GLOB page_files CONFIGURE_DEPENDS ${page}/*.html ${page}/*.css ${page}/*.js ${page}/*.svg)
dord_embed(dord_http page_files.inc ${page_files})
target_compile_definitions(dord_http PRIVATE DORD_VERSION="${PROJECT_VERSION}")
