dord_test(methods test_oracle glpk Threads::Threads)
target_include_directories(test_methods PRIVATE ${PROJECT_SOURCE_DIR}/solver/src)
