# Builds the style sheets and scripts under `folder` into `target`, as the array `name`.
function(plexome_web_files target folder name)
  set(root ${PROJECT_SOURCE_DIR}/${folder})
  file(GLOB top CONFIGURE_DEPENDS RELATIVE ${root} ${root}/*.*)
  file(GLOB below CONFIGURE_DEPENDS RELATIVE ${root} ${root}/*/*.*)
  # Every other script adds to the object that this one makes.
  if(base.js IN_LIST top)
    list(REMOVE_ITEM top base.js)
    list(PREPEND top base.js)
  endif()
  set(files ${top} ${below})
  list(TRANSFORM files PREPEND ${root}/ OUTPUT_VARIABLE paths)
  set(output ${PROJECT_BINARY_DIR}/${name}.c)
  add_custom_command(OUTPUT ${output} VERBATIM DEPENDS ${paths} ${PROJECT_SOURCE_DIR}/cmake/embed.cmake
                     COMMAND ${CMAKE_COMMAND} -DROOT=${root} "-DFILES=${files}" -DNAME=${name}
                             -DHEADER=io/report/web_files.h -DOUTPUT=${output}
                             -P ${PROJECT_SOURCE_DIR}/cmake/embed.cmake)
  target_sources(${target} PRIVATE ${output})
endfunction()
