// The frame of every report: findings, warnings, the command's own sections, all tables, methods.
//
// A script in an analysis's page/ sets Px.pages[COMMAND] = {title, build(report, data), methods(data), citations},
// and members(data) if its tables do not list all members of their sets (see Px.Names).
"use strict";

Px.Section = class {
  // Its figures and parts get its `subject`.
  constructor(node, subject) {
    this.node = node;
    this.subject = subject;
  }

  add(...nodes) {
    this.grid = null;
    this.node.append(...nodes);
    return nodes[0];
  }

  text(...parts) {
    return this.add(Px.html("p", {}, parts));
  }

  // In grey: mostly what the page had no room for.
  remark(text) {
    return this.add(Px.html("p", { class: "soft" }, text));
  }

  // An empty place, to fill later or again. So a table can stand above the figures that it draws.
  part() {
    return new Px.Section(this.add(Px.html("div")), this.subject);
  }

  clear(subject = this.subject) {
    this.subject = subject;
    this.grid = null;
    this.node.replaceChildren();
  }

  // Figures that follow each other stand side by side, unless they are `wide`.
  figure(options) {
    const figure = new Px.Figure({ subject: this.subject, ...options });
    this.grid ??= this.node.appendChild(Px.html("div", { class: "figures" }));
    this.grid.append(figure.node);
    return figure;
  }

  table(table, options) {
    const shown = new Px.Table(table, options);
    this.add(shown.node);
    if (table.total > table.rows.length) this.remark(Px.leftOut(table));
    return shown;
  }

  // Calls `onChoice(index)` at once too. A single name needs no menu.
  choice(label, names, onChoice) {
    const menu = Px.html("select", { onchange: () => onChoice(menu.selectedIndex) },
      names.map((name) => Px.html("option", {}, Px.shorten(name, 70))));
    if (names.length > 1) this.add(Px.html("div", { class: "tools" }, Px.html("label", {}, `${label} `, menu)));
    if (names.length) onChoice(0);
    return menu;
  }
};

// A table of just these rows, which then lacks none.
Px.withRows = (table, rows) => ({ ...table, rows, total: rows.length });

Px.leftOut = (table) =>
  `This page has ${Px.number(table.rows.length)} of the ${Px.number(table.total)} rows of ${table.name}.tsv: ` +
  "the most significant, or else the first.";

Px.Report = class {
  constructor(root, data) {
    Object.assign(this, { root, data, contents: Px.html("nav") });
  }

  section(title, introduction) {
    const node = Px.html("section", {}, Px.html("h2", {}, title), introduction && Px.html("p", {}, introduction));
    this.root.append(node);
    this.contents.append(Px.html("a", { href: "#", onclick: (event) => {
      event.preventDefault();
      node.scrollIntoView();
    } }, title));
    return new Px.Section(node);
  }

  addHead(title) {
    const { html } = Px, { run } = this.data;
    const box = (kind, texts) => texts.length > 0 && html("div", { class: kind }, texts.map((text) => html("p", {}, text)));
    const inputs = (run.arguments || []).map((path) => path.split("/").pop()).join(", ");
    Px.fill(this.root, {}, [html("h1", {}, title), html("div", { class: "soft" }, `plexome ${run.command} ${inputs}`),
      box("findings", run.findings), box("warnings", run.warnings.map((text) => `Warning: ${text}`)), this.contents]);
  }

  addTables() {
    const { data } = this, names = data.packed.tables.map(({ name }) => name);
    if (!names.length) return;
    const section = this.section("All tables"), menu = section.part(), place = section.part();
    for (const { name, count, total } of data.packed.tables)
      if (count < total) section.remark(Px.leftOut({ name, total, rows: { length: count } }));
    for (const { name, columns, total_columns: total } of data.packed.tables)
      if (columns.length < total) section.remark(`This page has the first ${columns.length} of the ${Px.number(total)} columns of ${name}.tsv.`);
    menu.choice("Table", names.map((name) => `${name}.tsv`), (index) => {
      place.clear();
      place.add(new Px.Table(data.table(names[index])).node);
    });
  }

  addMethods(page) {
    const { html } = Px, { run } = this.data, section = this.section("Methods");
    const facts = (summary, pairs) => pairs.length > 0 && section.add(html("details", {}, html("summary", {}, summary),
      html("div", { class: "scroll" }, html("table", { class: "facts" }, pairs.map((pair) => html("tr", {}, pair.map((text) => html("td", {}, text))))))));
    section.text(`${page.methods?.(this.data) ?? ""} The analysis was run with plexome ${run.version} (seed ${run.options.seed}).`);
    if (page.citations?.length)
      section.add(html("ol", { class: "soft" }, page.citations.map(([text, doi]) =>
        html("li", {}, `${text} `, doi && Px.link(`doi:${doi}`, `https://doi.org/${doi}`)))));
    facts("Notes on the input", run.notes.map((text) => ["Note", text]));
    facts("Settings", Object.entries(run.options).filter(([, value]) => value !== null && value !== false)
      .map(([name, value]) => [`--${name}`, value === true ? "on" : String(value)]));
    facts("Input files", run.inputs.map(({ path, checksum }) => ["File", path, checksum]));
  }
};

Px.render = (packed, root) => {
  const data = new Px.Data(packed), report = new Px.Report(root, data), page = Px.pages[data.run.command] || {};
  Px.names = new Px.Names(data, () => (packed.has_views ? page.members?.(data) : []));
  root.replaceChildren();
  report.addHead(page.title ?? "Results");
  if (packed.has_views) page.build?.(report, data);
  else if (page.build) root.append(Px.html("p", { class: "soft" }, "This result was stored without data for figures; run the command again to get them."));
  report.addTables();
  report.addMethods(page);
  return data;
};
