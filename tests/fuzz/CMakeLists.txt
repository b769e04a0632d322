file(GLOB sources CONFIGURE_DEPENDS *.c)
if(NOT PLEXOME_FUZZ)
  # Never linked: this gives the linter its compile commands.
  add_library(plexome_fuzz OBJECT ${sources})
  target_compile_options(plexome_fuzz PRIVATE ${PLEXOME_WARNINGS} -O0)
  target_link_libraries(plexome_fuzz PRIVATE plexome_io)
  return()
endif()

file(GLOB_RECURSE readers CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/io/*.c
     ${PROJECT_SOURCE_DIR}/kernels/base/*.c ${PROJECT_SOURCE_DIR}/kernels/spectra/*.c)
foreach(source jobs/plan jobs/keys jobs/paths jobs/step jobs/sources cli/options command/command
               command/common_options analyses/mpc/db/check serve/request serve/origin
               command/request analyses/mpc/search/request)
  list(APPEND readers ${PROJECT_SOURCE_DIR}/engine/${source}.c)
endforeach()
add_executable(plexome_fuzz ${sources} ${readers} ${PROJECT_SOURCE_DIR}/kernels/mpc/masses.c
               ${PROJECT_SOURCE_DIR}/kernels/coreg/null_summary.c
               ${PROJECT_SOURCE_DIR}/kernels/stats/quantile.c
               ${PROJECT_SOURCE_DIR}/kernels/stats/radix_sort.c
               ${PROJECT_SOURCE_DIR}/kernels/stats/exceedances.c
               ${PROJECT_SOURCE_DIR}/engine/analyses/mpc/db/store.c)
plexome_web_files(plexome_fuzz px_web_files io/page/web/*.*)
set(sanitizers -fsanitize=fuzzer,address,undefined)
target_compile_options(plexome_fuzz PRIVATE ${sanitizers} -fno-sanitize-recover=all
                       -fno-omit-frame-pointer -gline-tables-only)
target_link_options(plexome_fuzz PRIVATE ${sanitizers}
                    LINKER:--wrap=px_open,--wrap=px_hdf_write,--wrap=px_hdf_write_texts)
target_include_directories(plexome_fuzz SYSTEM PRIVATE ${PLEXOME_HEADER_ONLY})
target_link_libraries(plexome_fuzz PRIVATE plexome_hdf5 ZLIB::ZLIB PkgConfig::CJSON PkgConfig::ZIP
                      EXPAT::EXPAT plexome_iconv m)
