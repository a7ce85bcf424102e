# Installs the Python package and its programs as analysis/pyproject.toml declares them, without
# running Python or pip. Sets python_debian_depends.

set(pyproject_file ${PROJECT_SOURCE_DIR}/analysis/pyproject.toml)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${pyproject_file})
file(READ ${pyproject_file} pyproject)

function(from_pyproject variable pattern)
  if(NOT pyproject MATCHES "${pattern}")
    message(FATAL_ERROR "${pyproject_file} does not declare the ${variable} as expected")
  endif()
  set(${variable} "${CMAKE_MATCH_1}" PARENT_SCOPE)
endfunction()

from_pyproject(python_version "\nversion = \"([^\"]+)\"")
from_pyproject(least_python "\nrequires-python = \">=([0-9.]+)\"")
from_pyproject(dependencies "\ndependencies = \\[([^]]*)]")
from_pyproject(scripts "\n\\[project\\.scripts]\n([^[]*)")

string(REGEX MATCHALL "[a-z0-9_-]+>=[0-9.]+" requirements "${dependencies}")
list(TRANSFORM requirements REPLACE ">=.*" "" OUTPUT_VARIABLE modules)
list(TRANSFORM modules PREPEND python3- OUTPUT_VARIABLE python_debian_depends)
list(PREPEND python_debian_depends "python3 (>= ${least_python})")

# Under /usr, this is where Debian's Python looks.
set(packages lib/python3/dist-packages)
install(DIRECTORY analysis/src/loopworm DESTINATION ${packages} PATTERN __pycache__ EXCLUDE)
file(CONFIGURE OUTPUT python/METADATA
     CONTENT "Metadata-Version: 2.1\nName: loopworm\nVersion: ${python_version}\n")
install(FILES ${PROJECT_BINARY_DIR}/python/METADATA
        DESTINATION ${packages}/loopworm-${python_version}.dist-info)

file(RELATIVE_PATH packages_from_programs ${CMAKE_INSTALL_FULL_BINDIR}
     ${CMAKE_INSTALL_PREFIX}/${packages})
string(REGEX MATCHALL "[^\n]+=[^\n]+" scripts "${scripts}")
foreach(script IN LISTS scripts)
  if(NOT script MATCHES "^([a-z0-9_-]+) = \"([a-z0-9_.]+):([a-z0-9_]+)\"")
    message(FATAL_ERROR "${pyproject_file} has a script that is not NAME = \"MODULE:FUNCTION\"")
  endif()
  set(program ${CMAKE_MATCH_1})
  set(module ${CMAKE_MATCH_2})
  set(function ${CMAKE_MATCH_3})
  configure_file(cmake/python_program.py.in python/${program} @ONLY)
  install(PROGRAMS ${PROJECT_BINARY_DIR}/python/${program} TYPE BIN)
endforeach()
