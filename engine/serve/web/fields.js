// Form fields: those of the server's options, and the reading of pasted text.
"use strict";
Px.fields = {};

Px.fields.labelled = (label, control, help) => Px.html("label", { class: "field" },
  Px.html("span", {}, label), control, help && Px.html("span", { class: "soft" }, help));

// {node, value()} for an option of /api/info. An empty field has no value, and so takes the default.
Px.fields.option = ({ name, label, type, help, choices, least, most, default: fallback }) => {
  const { html } = Px, hint = help[0].toUpperCase() + help.slice(1);
  if (type === "flag") {
    const box = html("input", { type: "checkbox", name });
    return { value: () => box.checked, node: html("label", { class: "field" },
      html("span", {}, box, ` ${label}`), html("span", { class: "soft" }, hint)) };
  }
  const isNumber = type === "real" || type === "integer";
  const control = type === "choice"
    ? html("select", { name }, choices.map((choice) => html("option", { selected: choice === fallback }, choice)))
    : html("input", { name, type: isNumber ? "number" : "text", value: fallback, min: least, max: most,
      step: type === "real" && "any" });
  return { node: Px.fields.labelled(label, control, hint),
    value: () => (control.value === "" ? null : isNumber ? Number(control.value) : control.value) };
};

// The options named in `first` are on show, and the others fold away.
Px.fields.options = (options, first) => {
  const fields = options.map((option) => ({ name: option.name, ...Px.fields.option(option) }));
  const grid = (isFirst) => Px.html("div", { class: "fields" },
    fields.filter(({ name }) => first.includes(name) === isFirst).map(({ node }) => node));
  return {
    nodes: [grid(true),
      fields.length > first.length && Px.html("details", {}, Px.html("summary", {}, "More settings"), grid(false))],
    values: () => Object.fromEntries(fields.map(({ name, value }) => [name, value()])),
  };
};

// A semicolon separates too: the members of a protein group then all find the group's row.
Px.fields.names = (text) => [...new Set(text.split(/[\s,;]+/).filter(Boolean))];

// Masses in a row or a column. Of a table with several columns, the first is taken.
Px.fields.masses = (text) => {
  const lines = text.split("\n").map((line) => line.split(/[\s,;|]+/).filter(Boolean)).filter((words) => words.length);
  if (text.includes(",") && !text.includes(".")) throw new Error("write fragment masses with a decimal point");
  const isTable = lines.length > 1 && lines.every((words) => words.length === lines[0].length);
  const words = isTable ? lines.map(([first]) => first) : lines.flat();
  const wrong = words.find((word) => !(Number(word) > 0));
  if (wrong) throw new Error(`the fragment '${Px.shorten(wrong, 40)}' is not a mass`);
  return { masses: words.map(Number), hasOtherColumns: isTable && lines[0].length > 1 };
};
