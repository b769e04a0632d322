# Run as a script: writes OUTPUT, a C array called NAME of the FILES under ROOT, as its HEADER
# declares it.
set(arrays "")
set(entries "")
set(number 0)
foreach(file ${FILES})
  file(READ ${ROOT}/${file} digits HEX)
  string(REGEX REPLACE "(..)" "0x\\1," bytes "${digits}")
  string(APPEND arrays "static const unsigned char FILE_${number}[] = {${bytes}0};\n")
  string(APPEND entries "    {\"${file}\", (const char *)FILE_${number}},\n")
  math(EXPR number "${number} + 1")
endforeach()
file(WRITE ${OUTPUT} "#include \"${HEADER}\"\n${arrays}const px_web_file ${NAME}[] = {\n${entries}    {0, 0}};\n")
