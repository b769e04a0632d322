#include "io/text/xml.h"

#include <endian.h>
#include <errno.h>
#include <expat.h>
#include <iconv.h>
#include <stdio.h>
#include <string.h>

#include "io/text/stream.h"
#include "kernels/base/text.h"

enum { CHUNK = 256 << 10, NAME_SIZE = 128 };

typedef struct {
    px_xml place;
    const px_xml_handlers *handlers;
    void *context;
    XML_Parser parser;
    px_status status;
    px_builder text;
    bool is_leaf;
    size_t n_unreported; /* bytes given to expat since it last called back */
    char open[PX_XML_DEEPEST + 1][NAME_SIZE];
} reader;

void px_xml_complain(const px_xml *xml, const char *format, ...)
{
    char cause[sizeof xml->error->message];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    px_error_set(xml->error, "%s, line %zu: %s", xml->file->path, xml->line, cause);
}

const char *px_xml_attribute(const char **attributes, const char *name)
{
    for (; *attributes; attributes += 2)
        if (strcmp(attributes[0], name) == 0)
            return attributes[1];
    return NULL;
}

const char *px_xml_value(const char **attributes, const char *name)
{
    const char *value = px_xml_attribute(attributes, name);
    return value ? value : "";
}

/* Looks at bytes, since a whole XML file may be one line. */
px_status px_is_xml(px_io *io, const px_file *file, bool *out)
{
    px_pool *scratch = px_pool_new(io->pool);
    px_stream *stream;
    unsigned char start[256];
    size_t count, at = 0;
    PX_TRY(px_stream_open(scratch, file, io->error, &stream));
    PX_TRY(px_stream_read(stream, start, sizeof start, &count));
    px_pool_free(scratch);
    while (at < count && (start[at] <= ' ' || start[at] > '~'))
        at++;
    *out = at < count && start[at] == '<';
    return PX_OK;
}

static const px_xml *locate(reader *in)
{
    px_xml *place = &in->place;
    place->line = XML_GetCurrentLineNumber(in->parser);
    place->name = in->open[place->depth];
    place->parent = in->open[place->depth ? place->depth - 1 : 0];
    in->n_unreported = 0;
    return place;
}

static void settle(reader *in, px_status status)
{
    in->status = status;
    if (status != PX_OK)
        XML_StopParser(in->parser, XML_FALSE);
}

static px_status enter(reader *in, const char *name, const char **attributes)
{
    const char *colon = strchr(name, ':');
    name = colon ? colon + 1 : name;
    const size_t length = strlen(name);
    if (in->place.depth == PX_XML_DEEPEST)
        return PX_XML_FAIL(locate(in), "elements are nested more than %d deep", PX_XML_DEEPEST);
    if (length >= NAME_SIZE)
        return PX_XML_FAIL(locate(in), "an element's name is longer than %d bytes", NAME_SIZE - 1);
    memcpy(in->open[++in->place.depth], name, length + 1);
    in->text.length = 0;
    in->is_leaf = true;
    const px_xml *place = locate(in);
    return in->handlers->start ? in->handlers->start(in->context, place, attributes) : PX_OK;
}

static px_status leave(reader *in)
{
    const px_xml *place = locate(in);
    if (in->is_leaf && in->text.length && in->handlers->text)
        PX_TRY(in->handlers->text(in->context, place, in->text.text, in->text.length));
    if (in->handlers->end)
        PX_TRY(in->handlers->end(in->context, place));
    in->place.depth--;
    in->text.length = 0;
    in->is_leaf = false;
    return PX_OK;
}

/* A stopped parser may still call back, hence the tests of the status. */
static void on_start(void *self, const char *name, const char **attributes)
{
    reader *in = self;
    if (in->status == PX_OK)
        settle(in, enter(in, name, attributes));
}

static void on_end(void *self, const char *name)
{
    reader *in = self;
    (void)name;
    if (in->status == PX_OK)
        settle(in, leave(in));
}

static void on_text(void *self, const char *text, int length)
{
    reader *in = self;
    in->n_unreported = 0;
    if (in->status != PX_OK)
        return;
    if (in->text.length + (size_t)length > PX_XML_LONGEST_TEXT)
        settle(in, PX_XML_FAIL(locate(in), "the text of <%s> is longer than %d MB",
                               in->open[in->place.depth], PX_XML_LONGEST_TEXT >> 20));
    else
        px_append(&in->text, text, (size_t)length);
}

static void on_doctype(void *self, const char *name, const char *system_id, const char *public_id,
                       int has_declarations)
{
    reader *in = self;
    (void)name, (void)system_id, (void)public_id;
    if (has_declarations)
        settle(in, PX_XML_FAIL(locate(in), "a DOCTYPE with declarations is refused, because an XML "
                                           "entity can expand without bound"));
}

static void on_unknown_entity(void *self, const char *name, int is_parameter)
{
    reader *in = self;
    (void)is_parameter;
    if (in->status == PX_OK)
        settle(in, PX_XML_FAIL(locate(in), "the XML entity '%.40s' is not defined", name));
}

enum { INVALID = -1, STARTS_A_PAIR = -2 }; /* as expat marks bytes */

static int code_point(iconv_t converter, const char *bytes, size_t size)
{
    uint32_t code = 0;
    char *from = (char *)bytes, *to = (char *)&code;
    size_t room = sizeof code;
    const bool is_cut = iconv(converter, &from, &size, &to, &room) == (size_t)-1 && errno == EINVAL;
    iconv(converter, NULL, NULL, &to, &room); /* some hold a letter back for its accent */
    return is_cut ? STARTS_A_PAIR : room == 0 && size == 0 ? (int)le32toh(code) : INVALID;
}

static int convert_pair(void *converter, const char *bytes)
{
    const int code = code_point(converter, bytes, 2);
    return code < 0 ? INVALID : code;
}

static void close_converter(void *converter)
{
    iconv_close(converter);
}

/* Expat knows UTF-8, UTF-16 and Latin-1; this describes code pages of one or two bytes a character.
 */
static int on_unknown_encoding(void *self, const char *name, XML_Encoding *encoding)
{
    (void)self;
    iconv_t converter = iconv_open("UTF-32LE", name);
    if ((intptr_t)converter == -1)
        return XML_STATUS_ERROR;
    *encoding =
        (XML_Encoding){.data = converter, .convert = convert_pair, .release = close_converter};
    for (size_t i = 0; i < PX_COUNT(encoding->map); i++)
        encoding->map[i] = code_point(converter, &(char){(char)i}, 1);
    return XML_STATUS_OK;
}

static px_status explain_failure(reader *in, bool is_at_end)
{
    PX_TRY(in->status);
    const px_xml *place = locate(in);
    if (is_at_end && place->depth)
        return PX_XML_FAIL(place, "the file is cut off inside <%s>", place->name);
    return PX_XML_FAIL(place, "not well-formed XML (%s)",
                       XML_ErrorString(XML_GetErrorCode(in->parser)));
}

static px_status parse(reader *in, px_pool *pool)
{
    px_stream *stream;
    PX_TRY(px_stream_open(pool, in->place.file, in->place.error, &stream));
    /* Expat scans an unfinished tag again with each chunk, so a small gzipped file needs large ones
     * too. */
    const size_t size =
        px_stream_is_gzipped(stream) ? CHUNK : px_min(CHUNK, in->place.file->size + 1);
    char *chunk = PX_NEW(pool, char, size);
    size_t count;
    do {
        PX_TRY(px_stream_read(stream, chunk, size, &count));
        in->n_unreported += count;
        if (XML_Parse(in->parser, chunk, (int)count, count == 0) != XML_STATUS_OK)
            return explain_failure(in, count == 0);
        if (in->n_unreported > PX_XML_LONGEST_TAG)
            return PX_XML_FAIL(locate(in), "a tag or comment is longer than %d MB",
                               PX_XML_LONGEST_TAG >> 20);
    } while (count);
    return PX_OK;
}

px_status px_xml_read(px_io *io, const px_file *file, const px_xml_handlers *handlers,
                      void *context)
{
    XML_Parser parser = XML_ParserCreate(NULL);
    if (!parser)
        return PX_FAIL(io->error, PX_ESYSTEM, "%s: no memory for an XML parser", file->path);
    px_pool *scratch = px_pool_new(io->pool);
    reader in = {.place = {.file = file, .error = io->error},
                 .handlers = handlers,
                 .context = context,
                 .parser = parser,
                 .text = {.pool = scratch}};
    XML_SetUserData(parser, &in);
    XML_SetUnknownEncodingHandler(parser, on_unknown_encoding, NULL);
    XML_SetElementHandler(parser, on_start, on_end);
    XML_SetCharacterDataHandler(parser, on_text);
    XML_SetStartDoctypeDeclHandler(parser, on_doctype);
    XML_SetSkippedEntityHandler(parser, on_unknown_entity);
    const px_status status = parse(&in, scratch);
    XML_ParserFree(parser);
    px_pool_free(scratch);
    return status;
}
