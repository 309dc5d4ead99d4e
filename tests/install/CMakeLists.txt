# A sanitized or foreign library cannot be linked by an ordinary project, and is never installed.
if(DORD_SANITIZE OR CMAKE_CROSSCOMPILING)
  return()
endif()

add_dependencies(tests dord)
foreach(check library unit manual demo)
  add_test(NAME install-${check}
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/install.sh ${check} ${PROJECT_BINARY_DIR})
  set_tests_properties(install-${check} PROPERTIES TIMEOUT 1200 ENVIRONMENT CXX=${CMAKE_CXX_COMPILER})
endforeach()
