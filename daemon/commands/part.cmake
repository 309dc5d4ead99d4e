include(${CMAKE_CURRENT_LIST_DIR}/../embed.cmake)

set(example ${PROJECT_SOURCE_DIR}/config/examples/boiler-house)
dord_embed(dord_commands example_files.inc ${example}.csv ${example}.toml)
