# CPack runs this on the staged files, to lay them out as Debian does.

if(NOT CPACK_GENERATOR STREQUAL "DEB")
  return()
endif()

file(GLOB_RECURSE pages ${CPACK_TEMPORARY_DIRECTORY}/*.1)
if(pages)
  execute_process(COMMAND gzip -9n ${pages} RESULT_VARIABLE status)
  if(NOT status EQUAL 0)
    message(FATAL_ERROR "Could not compress the man pages: ${status}")
  endif()
endif()

file(GLOB_RECURSE licence ${CPACK_TEMPORARY_DIRECTORY}/LICENSE)
get_filename_component(folder ${licence} DIRECTORY)
configure_file(${licence} ${folder}/copyright COPYONLY)
file(APPEND ${folder}/copyright "
The program links with GSL, so this binary falls under the GNU General Public
License, version 3: see /usr/share/common-licenses/GPL-3.
")

# Under /usr, Debian's zsh looks only here.
file(GLOB_RECURSE completion ${CPACK_TEMPORARY_DIRECTORY}/_plexome)
if(completion)
  get_filename_component(folder ${completion} DIRECTORY)
  file(RENAME ${folder} ${folder}/../vendor-completions)
endif()
