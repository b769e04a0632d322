// Files that a page hands to its reader: tables, and drawings as SVG and PNG.
"use strict";

Px.save = {
  DOTS_PER_INCH: 600,
  MOST_PIXELS: 16e6, // the largest canvas that every browser allows

  // `content` is a text or bytes.
  file(title, extension, content, type = "text/plain") {
    const href = URL.createObjectURL(new Blob([content], { type }));
    const name = title.replace(/[^\p{L}\p{N}]+/gu, "_").slice(0, 80) || "figure";
    Px.html("a", { href, download: `${name}.${extension}` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 10000);
  },

  // A spreadsheet would run a text that starts as a formula does, so that gets an apostrophe.
  cell(value) {
    if (typeof value === "number") return Number.isNaN(value) ? "NA" : String(Number.isInteger(value) ? value : +value.toPrecision(12));
    const text = String(value ?? "NA").replace(/\p{Cc}/gu, " ").replace(/^(?=\s*[=+\-@])/, "'");
    return text.includes('"') ? `"${text.replace(/"/g, '""')}"` : text;
  },

  // Each row is an array; the first has the headings.
  tsv(title, rows) {
    this.file(title, "tsv", rows.map((row) => `${row.map(this.cell).join("\t")}\n`).join(""), "text/tab-separated-values");
  },

  // Puts a line of text above the drawing.
  withHeading(svg, heading) {
    const { width, height } = svg.viewBox.baseVal, ROOM = 22;
    return Px.fill(svg, { height: height + ROOM, viewBox: `0 ${-ROOM} ${width} ${height + ROOM}` },
      [Px.svg("rect", { y: -ROOM, width, height: ROOM + 1, fill: "#fff" }),
        Px.Figure.text(width / 2, -ROOM / 2, Px.shorten(heading, Math.floor(width / Px.Figure.LETTER)), { "font-weight": 600 })]);
  },

  // Drawing programs ignore dominant-baseline, so texts are moved down instead.
  standalone(svg, millimetres) {
    const copy = svg.cloneNode(true), { width, height } = svg.viewBox.baseVal;
    for (const text of copy.querySelectorAll("text[dominant-baseline=central]")) {
      const size = Number(text.closest("[font-size]")?.getAttribute("font-size") ?? 12);
      text.removeAttribute("dominant-baseline");
      text.setAttribute("y", +(Number(text.getAttribute("y")) + 0.35 * size).toFixed(2));
    }
    if (millimetres) Px.fill(copy, { width: `${millimetres}mm`, height: `${+((millimetres * height) / width).toFixed(2)}mm` }, []);
    return new XMLSerializer().serializeToString(copy);
  },

  // `svg` needs a viewBox. Without `millimetres`, its width, it has the size that it has on the screen.
  svg(title, svg, millimetres) {
    this.file(title, "svg", this.standalone(svg, millimetres), "image/svg+xml");
  },

  async png(title, svg, millimetres) {
    const { width, height } = svg.viewBox.baseVal, inches = millimetres ? millimetres / 25.4 : width / 96, image = new Image();
    const scale = Math.min((this.DOTS_PER_INCH * inches) / width, Math.sqrt(this.MOST_PIXELS / (width * height)));
    const canvas = Px.html("canvas", { width: Math.round(width * scale), height: Math.round(height * scale) });
    image.src = `data:image/svg+xml;charset=utf-8,${encodeURIComponent(this.standalone(svg))}`;
    await image.decode();
    canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
    const bytes = Uint8Array.from(atob(canvas.toDataURL().split(",")[1]), (letter) => letter.charCodeAt(0)), HEADER = 33;
    this.file(title, "png", new Blob([bytes.subarray(0, HEADER), this.resolution(canvas.width / inches), bytes.subarray(HEADER)]), "image/png");
  },

  // PNG's pHYs chunk, without which other programs take the picture for 72 dots an inch.
  resolution(dotsPerInch) {
    const bytes = new Uint8Array(21), chunk = new DataView(bytes.buffer), perMetre = Math.round(dotsPerInch / 0.0254);
    [9, 0x70485973, perMetre, perMetre].forEach((word, i) => chunk.setUint32(4 * i, word));
    bytes[16] = 1;
    let crc = ~0;
    for (const byte of bytes.subarray(4, 17)) {
      crc ^= byte;
      for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
    }
    chunk.setInt32(17, ~crc);
    return bytes;
  },
};
