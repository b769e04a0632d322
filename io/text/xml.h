/* xml.h - an XML file, gzipped or not, as a stream of elements.
 *
 * Entity declarations are refused, so nothing expands and no other file is ever opened. */
#ifndef PX_TEXT_XML_H
#define PX_TEXT_XML_H

#include "io/text/file.h"

enum {
    PX_XML_DEEPEST = 64,
    PX_XML_LONGEST_TAG = 8 << 20,
    PX_XML_LONGEST_TEXT = 64 << 20,
};

/* Where the reader is. The strings last until the callback returns. */
typedef struct {
    const px_file *file;
    px_error *error;
    size_t line;
    size_t depth;       /* 1 for the root */
    const char *name;   /* of the element, without a namespace prefix */
    const char *parent; /* "" for the root */
} px_xml;

/* Any of them may be NULL. The first failure ends the reading. */
typedef struct {
    /* `attributes` holds names and values in turn, then NULL. */
    px_status (*start)(void *context, const px_xml *xml, const char **attributes);
    /* Just before `end`: the whole text of an element that has text and no children. It ends with
     * a NUL and may be changed. */
    px_status (*text)(void *context, const px_xml *xml, char *text, size_t length);
    px_status (*end)(void *context, const px_xml *xml);
} px_xml_handlers;

/* Whether the file starts with a tag, after any blanks and byte order mark. */
PX_MUST_CHECK px_status px_is_xml(px_io *io, const px_file *file, bool *out);
PX_MUST_CHECK px_status px_xml_read(px_io *io, const px_file *file, const px_xml_handlers *handlers,
                                    void *context);

/* The attribute's value, or NULL. */
const char *px_xml_attribute(const char **attributes, const char *name);
/* The same, but "" for one that is absent. */
const char *px_xml_value(const char **attributes, const char *name);

/* Sets an error that starts with the file and the line. */
PX_PRINTF(2, 3) void px_xml_complain(const px_xml *xml, const char *format, ...);
#define PX_XML_FAIL(xml, ...) (px_xml_complain(xml, __VA_ARGS__), (px_status)PX_EINPUT)

#endif
