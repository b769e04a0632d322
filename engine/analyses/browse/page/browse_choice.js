// The proteins that the reader has chosen: their overlay, one's partners, and their export.
"use strict";

Px.BrowseChoice = class {
  constructor(section, model, map) {
    const { html } = Px, button = (text, onclick) => html("button", { onclick }, text);
    Object.assign(this, { model, map, places: [], title: "selection", mostLines: 60, mostPanels: 8 });
    this.status = html("span", { class: "soft" });
    this.needSome = [button("Clear", () => this.set([])), button("Save table", () => this.saveTable()), button("Save GMT", () => this.saveGmt())];
    section.add(html("div", { class: "tools choice" },
      button("Choose the rows in view", () => this.set(Px.range(map.end - map.first, map.first))), this.needSome, this.status));
    this.overlays = section.part();
    this.partners = section.part();
  }

  // Partners are listed for `focus`.
  set(places, title = "selection", focus = places[0]) {
    Object.assign(this, { places, title });
    this.redraw();
    this.listPartners(focus);
  }

  toggle(place) {
    if (!this.places.includes(place)) this.set([...this.places, place], "selection", place);
    else this.set(this.places.filter((own) => own !== place));
  }

  redraw() {
    const { places } = this, names = places.slice(0, 30).map((place) => this.model.name(place)).join(", ");
    this.map.chosen = new Set(places);
    this.map.draw();
    for (const button of this.needSome) button.disabled = !places.length;
    this.status.textContent = places.length ? `${Px.number(places.length)} chosen: ${Px.shorten(names, 140)}` : "Search, or click a row, to overlay its profile here.";
    this.overlays.clear(this.title);
    if (!places.length) return;
    const { panels } = this.map.view, having = Px.range(panels.length).filter((i) => places.some((place) => panels[i].heights[place] > 0));
    for (const index of having.slice(0, this.mostPanels)) this.overlay(index, having.length === 1);
    if (having.length < panels.length) this.overlays.remark(`They have no signal in ${panels.length - having.length} of the ${Px.count(panels.length, "panel")}.`);
    if (having.length > this.mostPanels) this.overlays.remark(`These are the first ${this.mostPanels} of ${having.length} panels; pick others under Show.`);
    if (places.length > this.mostLines) this.overlays.remark(`The first ${this.mostLines} proteins are drawn; the mean is of all.`);
  }

  overlay(index, wide) {
    const { view } = this.map, { places } = this, panel = view.panels[index], { centres, range } = view.axes[index], isFew = places.length <= 7;
    const profiles = places.map((place) => Array.from(panel.shape(place), (share) => share * view.scale(panel, place)));
    const xs = centres.map((value) => (view.byMass ? 10 ** value : Px.BrowseView.valueAt(view.axes[index].fractions, value)));
    const domain = range.map((value) => (view.byMass ? 10 ** value : Px.BrowseView.valueAt(view.axes[index].fractions, value)));
    this.overlays.figure({ title: panel.title, wide, height: 230 }).plot(
      { x: { label: view.axisLabel, log: view.byMass, whole: !view.byMass, domain }, y: { label: "Share of peak", domain: [0, 1.03] } }, (plot) => {
        profiles.slice(0, this.mostLines).forEach((profile, i) => plot.line(xs, profile,
          isFew ? { color: Px.color(i), label: this.model.name(places[i]) } : { color: Px.colors.blue, opacity: 0.4, width: 1, label: "each protein" }));
        if (!isFew) plot.line(xs, xs.map((_, k) => Px.mean(profiles.map((profile) => profile[k]))), { color: Px.colors.red, width: 2.4, label: "mean" });
      });
  }

  listPartners(own) {
    const { html } = Px, { model } = this;
    this.partners.clear();
    if (own === undefined) return;
    this.partners.add(html("h3", {}, `What migrates with ${Px.shorten(model.name(own), 40)}?`));
    const r = model.correlations(own), best = Px.range(model.count).filter((place) => place !== own && r[place] > 0).sort((a, b) => r[b] - r[a]).slice(0, 50);
    if (!best.length) {
      this.partners.remark("No other profile is like this one.");
      return;
    }
    const sets = model.sets.filter((set) => set.places.includes(own));
    const rows = best.map((place) => ({ place, gene: model.proteins[place].gene, id: model.proteins[place].id, r: +r[place].toFixed(3),
      shared: sets.filter((set) => set.places.includes(place)).map((set) => set.name).join("; ") || null }));
    const box = ({ place }) => html("input", { type: "checkbox", checked: this.places.includes(place) && "", "aria-label": `Overlay ${model.name(place)}`,
      onchange: (event) => {
        this.places = this.places.filter((other) => other !== place).concat(event.target.checked ? [place] : []);
        this.title = "selection";
        this.redraw();
      } });
    const text = (name) => ({ name, type: "text" });
    this.partners.remark("The most similar profiles, by Pearson's r. Migrating together is a hint, not proof, of a complex.");
    this.partners.table({ name: "partners", rows, total: rows.length,
      columns: [model.hasGenes && text("gene"), text("id"), { name: "r", type: "real" }, sets.length > 0 && text("shared")].filter(Boolean) },
    { columns: [{ name: "overlay", show: box }, "gene", "id", "r", { name: "shared", label: "known complex of both" }] });
  }

  saveTable() {
    const { panels } = this.map.view;
    const head = ["id", "gene", ...panels.flatMap((panel) => panel.axis.map(({ fraction }) => `${panel.name}_${+fraction.toFixed(2)}`))];
    Px.save.tsv(this.title, [head, ...this.places.map((place) => [this.model.proteins[place].id, this.model.proteins[place].gene,
      ...panels.flatMap((panel) => Array.from(panel.shape(place), (share) => +(share * panel.heights[place]).toPrecision(3)))])]);
  }

  saveGmt() {
    Px.save.file(this.title, "gmt", `${[this.title, "chosen in plexome browse", ...this.places.map((place) => this.model.proteins[place].id)]
      .map(Px.save.cell).join("\t")}\n`, "application/octet-stream");
  }
};
