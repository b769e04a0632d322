// A titled figure: lays out axes, legend and marks as one SVG, which can be zoomed, styled and saved.
"use strict";

Px.Figure = class {
  static LETTER = 6.8; // the mean width of a letter, in pixels
  static count = 0;

  // `subject` is the protein or complex that it shows, which the saved figure then names.
  constructor({ title, caption, wide, subject, height = 300 }) {
    const { html } = Px;
    Object.assign(this, { height, subject, id: `figure-${Px.Figure.count++}` });
    this.title = html("span", {}, title ?? "");
    this.caption = html("figcaption", {}, caption ?? "");
    this.canvas = html("div");
    this.look = { width: Px.FigureTools.WIDTHS[0], height: Px.FigureTools.HEIGHTS[0], lanes: Px.FigureTools.LANES[0] };
    this.zoom = new Px.Zoom(() => {
      this.draw();
      if (!this.twin) return;
      this.twin.zoom.x = this.zoom.x;
      this.twin.draw();
    });
    this.tools = new Px.FigureTools(this);
    const onpalette = () => {
      this.draw();
      for (const menu of this.tools.style.querySelectorAll("[aria-label=Colours]")) menu.selectedIndex = Px.palettes.indexOf(Px.palette);
    };
    this.node = html("figure", { class: wide && "wide", onpalette },
      html("header", {}, this.title, this.tools.buttons), this.tools.style, this.canvas, this.caption, this.tools.data);
    new ResizeObserver(() => this.canvas.clientWidth !== this.width && requestAnimationFrame(() => this.draw())).observe(this.canvas);
  }

  // Two figures on one x axis then zoom together.
  zoomWith(other) {
    [this.twin, other.twin] = [other, this];
  }

  // `layout` has x and y (see Px.Axis), and may have top: {label, ticks}, a second scale for x;
  // margins: [left, right], so that two figures line up; and
  // a new title, caption or height. `addMarks` gets a Px.Plot. Call it again to draw something else.
  plot(layout, addMarks) {
    if (layout.title !== undefined) this.title.textContent = layout.title;
    if (layout.caption !== undefined) this.caption.textContent = layout.caption;
    const subject = (own) => String([own?.title, own?.y.names]);
    if (subject(layout) !== subject(this.layout)) Object.assign(this.zoom, { x: [0, 1], y: [0, 1] });
    this.layout = layout;
    this.marks = new Px.Plot();
    addMarks(this.marks);
    this.draw();
    this.tools.refresh();
    return this;
  }

  // In place of a plot: why there is none.
  say(text, title) {
    if (title !== undefined) this.title.textContent = title;
    if (this.layout?.caption !== undefined) this.caption.textContent = ""; // it was about the last plot
    this.layout = null;
    this.tools.refresh();
    this.canvas.replaceChildren(Px.html("p", { class: "soft" }, text));
  }

  static text(x, y, text, attributes) {
    return Px.svg("text", { x, y, "text-anchor": "middle", "dominant-baseline": "central", ...attributes }, Px.shorten(text, 90));
  }

  // Returns the height that it took.
  drawLegend(svg, left, room) {
    const { LETTER, text } = Px.Figure, { Plot, svg: make } = Px;
    let x = left, y = 10;
    for (const entry of this.marks.legend) {
      const label = Px.shorten(entry.label, Math.min(44, (room - left - 30) / LETTER)), width = 34 + LETTER * label.length;
      if (x > left && x + width - 12 > room) [x, y] = [left, y + 17];
      const paint = { ...Plot.paint(entry), opacity: Math.max(entry.opacity ?? 1, 0.35) };
      svg.append(entry.key === "line" ? make("path", { d: `M${x} ${y}h16`, ...Plot.stroke(entry), class: entry.isSeries && "series", opacity: null })
        : entry.key === "dot" ? make("circle", { cx: x + 10, cy: y, r: 4, ...paint })
          : make("rect", { x: x + 4, y: y - 5, width: 12, height: 10, ...paint }),
      text(x + 20, y, label, { "text-anchor": "start" }));
      x += width;
    }
    return this.marks.legend.length ? y + 8 : 0;
  }

  drawColorBar(svg, left, top, height) {
    const { label, ramp, domain } = this.marks.colorBar, { text } = Px.Figure;
    const stops = Px.range(11).map((i) => Px.svg("stop", { offset: i / 10, "stop-color": `rgb(${Px.palette.ramps[ramp](i / 10)})` }));
    svg.append(Px.svg("linearGradient", { id: `${this.id}-ramp`, x1: 0, y1: 1, x2: 0, y2: 0 }, stops),
      Px.svg("rect", { x: left, y: top + 14, width: 10, height: Math.max(height - 28, 4), fill: `url(#${this.id}-ramp)`, stroke: "#b9c2ce" }),
      text(left + 12, top + 5, Px.number(domain[1])), text(left + 12, top + height - 5, Px.number(domain[0])),
      text(0, 0, label, { transform: `translate(${left + 26} ${top + height / 2}) rotate(-90)` }));
  }

  // Leaves out ticks whose texts would touch.
  static spaced(ticks, axis, roomOf) {
    let last = null;
    return ticks.filter((tick) => {
      if (last && Math.abs(axis.at(tick[0]) - axis.at(last[0])) < (roomOf(tick) + roomOf(last)) / 2) return false;
      last = tick;
      return true;
    });
  }

  draw() {
    this.width = this.canvas.clientWidth;
    if (!this.layout || !this.width) return;
    const { svg, x, y, lens } = this.compose(false);
    this.listen(svg, x, y, lens);
    this.zoom.listen(svg, x, y);
    this.tools.whole.hidden = !this.zoom.isOn;
    this.canvas.replaceChildren(svg);
  }

  compose(isVector) {
    const { layout, marks, look } = this, { LETTER, text, spaced } = Px.Figure, width = look.width.pixels ?? this.width;
    const x = new Px.Axis(layout.x, marks.xs), y = new Px.Axis(layout.y, marks.ys);
    const inner = Math.round(((layout.height ?? this.height) - 60) * look.height.factor), isMagnified = x.hidden && y.hidden && this.zoom.isOn;
    if (!isMagnified) this.zoom.narrow(x, y, Boolean(marks.cells), Boolean(marks.cells ?? this.twin?.marks?.cells));
    const clipped = (ticks, most) => ticks.map(([value, name]) => [value, Px.shorten(name, most)]);
    const letters = (name) => name.length + 0.2 * name.replace(/[^A-Z]/g, "").length; // capitals are wider
    const longest = (ticks) => LETTER * ticks.reduce((most, [, name]) => Math.max(most, letters(name)), 0);
    const yTicks = clipped(y.tickList(inner / 50), Math.min(34, Math.floor((layout.margins && y.names ? layout.margins[0] - 12 : width * 0.36) / LETTER)));
    const [left, rightMargin] = layout.margins ?? [longest(yTicks) + (y.label ? 32 : 12), marks.colorBar ? 52 : 16], right = width - rightMargin;
    const xTicks = clipped(x.tickList((right - left) / 85), 18);
    const isTurned = x.names && xTicks.length * (longest(xTicks) + 6) > right - left;
    const svg = Px.svg("svg", { width, role: "img", "aria-label": Px.shorten(this.title.textContent, 200),
      "font-family": "Helvetica, Arial, 'DejaVu Sans', sans-serif", "font-size": 11.5, fill: Px.colors.black });
    const top = this.drawLegend(svg, Math.min(left, 60), width) + (layout.top ? 40 : 10), bottom = top + inner;
    const height = bottom + (isTurned ? longest(xTicks) + 8 : x.hidden ? 6 : 22) + (x.label ? 22 : 0);
    x.place(left, right);
    y.place(bottom, top);
    Px.fill(svg, { height, viewBox: `0 0 ${width} ${height}` }, []);
    svg.prepend(Px.svg("rect", { width, height, fill: "#fff" }));
    const lens = isMagnified ? this.zoom.lens(x, y) : { scale: 1, dx: 0, dy: 0 };
    const drawn = marks.marks.flatMap((draw) => draw(x, y, { isVector, ...look.lanes }));
    svg.append(Px.svg("clipPath", { id: this.id }, Px.svg("rect", { x: left - 5, y: top - 5, width: Math.max(right - left + 10, 0), height: inner + 10 })),
      Px.svg("g", { "clip-path": `url(#${this.id})` },
        isMagnified ? Px.svg("g", { transform: `translate(${lens.dx} ${lens.dy}) scale(${lens.scale})` }, drawn) : drawn));

    let rules = (x.hidden ? "" : `M${left} ${bottom}H${right}`) + (y.hidden ? "" : `M${left} ${top}V${bottom}`);
    const textRoom = ([, name]) => LETTER * String(name).length + 6, title = { "font-size": 12.5 };
    for (const [value, name] of spaced(yTicks, y, () => 11)) {
      rules += `M${left} ${y.at(value)}h-4`;
      svg.append(text(left - 7, y.at(value), name, { "text-anchor": "end" }));
    }
    for (const [value, name] of spaced(xTicks, x, isTurned ? () => 11 : textRoom)) {
      rules += `M${x.at(value)} ${bottom}v4`;
      svg.append(isTurned ? text(0, 0, name, { "text-anchor": "end", transform: `translate(${x.at(value)} ${bottom + 7}) rotate(-90)` })
        : text(Math.min(x.at(value), width - textRoom([0, name]) / 2), bottom + 13, name));
    }
    if (layout.top) {
      rules += `M${left} ${top}H${right}`;
      const ticks = layout.top.ticks.filter(([value]) => x.holds(value)).sort((a, b) => a[0] - b[0]);
      for (const [value, name] of spaced(ticks, x, textRoom)) {
        rules += `M${x.at(value)} ${top}v-4`;
        svg.append(text(x.at(value), top - 12, name));
      }
      svg.append(text((left + right) / 2, top - 29, layout.top.label, title));
    }
    svg.append(Px.svg("path", { d: rules, fill: "none", stroke: "#5a6575" }));
    if (x.label) svg.append(text((left + right) / 2, height - 10, x.label, title));
    if (y.label) svg.append(text(0, 0, y.label, { ...title, transform: `translate(${Math.max(left - longest(yTicks) - 28, 9)} ${(top + bottom) / 2}) rotate(-90)` }));
    if (marks.colorBar) this.drawColorBar(svg, right + 12, top, inner);
    Px.palette.apply(svg);
    return { svg, x, y, lens };
  }

  listen(svg, x, y, { scale, dx, dy }) {
    const nearest = (event) => {
      const [left, top] = Px.Zoom.pointOf(svg, event);
      if (this.zoom.isOn && (left < x.start || left > x.end || top < y.end || top > y.start)) return undefined;
      return this.marks.probes.map((probe) => probe(x, y, (left - dx) / scale, (top - dy) / scale))
        .filter(Boolean).sort((a, b) => a.distance - b.distance)[0];
    };
    svg.addEventListener("mousemove", (event) => {
      const found = nearest(event);
      Px.tip(event, found?.tip);
      svg.style.cursor = found?.pick ? "pointer" : "";
    });
    svg.addEventListener("mouseleave", (event) => Px.tip(event, ""));
    svg.addEventListener("click", (event) => {
      Px.tip(event, "");
      nearest(event)?.pick?.();
    });
  }

  // `format` is "svg" or "png".
  save(format) {
    const { subject } = this, own = this.title.textContent, { svg } = this.compose(true);
    const title = !subject || own.includes(subject.slice(0, 60)) ? own : `${subject}: ${own}`;
    Px.save[format](title, subject ? Px.save.withHeading(svg, title) : svg, this.look.width.millimetres);
  }
};
