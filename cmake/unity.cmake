# With -DCMAKE_UNITY_BUILD=ON, compiles the given sources of a target as one unit for each layer,
# so that the headers of Boost, spdlog and GoogleTest are read once a layer and not once a file.
function(loopworm_unite_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  foreach(source IN LISTS ARGN)
    cmake_path(RELATIVE_PATH source BASE_DIRECTORY ${PROJECT_SOURCE_DIR} OUTPUT_VARIABLE relative)
    string(REGEX REPLACE "^(src/|tests/)?([^/]+)/.*" "\\2" group ${relative})
    # Highway includes such a file once for each instruction set, so it must stand alone.
    file(STRINGS ${source} dispatches REGEX "hwy/foreach_target\\.h")
    if(NOT dispatches)
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
    endif()
  endforeach()
endfunction()
