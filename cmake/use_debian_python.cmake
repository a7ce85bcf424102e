# CPack runs this before it packs. The .deb depends on Debian's Python, so its programs must not
# take whichever is first on the PATH.
if(CPACK_GENERATOR STREQUAL DEB)
  file(GLOB programs "${CPACK_TEMPORARY_DIRECTORY}/usr/bin/loopworm-*")
  foreach(program IN LISTS programs)
    file(READ "${program}" text)
    string(REPLACE "#!/usr/bin/env python3" "#!/usr/bin/python3" text "${text}")
    file(WRITE "${program}" "${text}")
  endforeach()
endif()
