# Run as a script: has PROGRAM write its man pages and completion scripts under FOLDER.

# A build inside a batch job must not make the program look for its fellow ranks.
foreach(variable OMPI_COMM_WORLD_SIZE PMIX_RANK PMI_RANK PMI_SIZE SLURM_STEP_NUM_TASKS)
  unset(ENV{${variable}})
endforeach()

function(write_output file)
  execute_process(COMMAND ${PROGRAM} ${ARGN} OUTPUT_FILE ${FOLDER}/${file} RESULT_VARIABLE status)
  if(NOT status EQUAL 0)
    message(FATAL_ERROR "${PROGRAM} could not write ${file}: ${status}")
  endif()
endfunction()

file(REMOVE_RECURSE ${FOLDER}/man1)
file(MAKE_DIRECTORY ${FOLDER}/man1)
write_output(plexome --completion bash)
write_output(_plexome --completion zsh)
write_output(man1/plexome.1 --manual)
write_output(options.tsv --options)

file(READ ${FOLDER}/options.tsv table)
string(REGEX MATCHALL "\n[^\t\n]+" commands "${table}")
list(REMOVE_DUPLICATES commands)
foreach(command ${commands})
  string(REGEX MATCHALL "[^\n ]+" words "${command}")
  list(JOIN words "-" name)
  write_output(man1/plexome-${name}.1 --manual ${words})
endforeach()
