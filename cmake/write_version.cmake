# Writes OUTPUT from version.cpp.in, given SOURCE_DIR and VERSION. It runs at every build and
# touches OUTPUT only when the commit has changed.

set(commit unknown)
if(EXISTS "${SOURCE_DIR}/.git")
  execute_process(
    COMMAND git describe --always --dirty --abbrev=12 --exclude=*
    WORKING_DIRECTORY "${SOURCE_DIR}"
    RESULT_VARIABLE failed
    OUTPUT_VARIABLE described
    OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  if(NOT failed)
    set(commit "${described}")
  elseif(EXISTS "${OUTPUT}")
    # Under `sudo make install` git distrusts the checkout; keep what its owner's build found.
    return()
  endif()
else()
  # `git archive` fills this file in.
  file(STRINGS "${CMAKE_CURRENT_LIST_DIR}/archived_commit.txt" archived REGEX "^[0-9a-f]+$")
  if(archived)
    string(SUBSTRING "${archived}" 0 12 commit)
  endif()
endif()
configure_file("${CMAKE_CURRENT_LIST_DIR}/version.cpp.in" "${OUTPUT}" @ONLY)
