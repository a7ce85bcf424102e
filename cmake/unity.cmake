# With -DCMAKE_UNITY_BUILD=ON, compiles the given sources of a target as one unit for each folder,
# so that the headers of Boost, spdlog and GoogleTest are read once a folder and not once a file.
function(loopworm_unite_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  foreach(source IN LISTS ARGN)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    # Highway includes such a file once for each instruction set, so it must stand alone.
    file(STRINGS ${source} dispatches REGEX "hwy/foreach_target\\.h")
    if(NOT dispatches)
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
    endif()
  endforeach()
endfunction()
