// One group of coreg: its figures, its members and its partners.
"use strict";

Px.CoregDetail = class {
  static UNIPROT = /^([OPQ]\d[A-Z\d]{3}\d|[A-NR-Z]\d([A-Z][A-Z\d]{2}\d){1,2})(-\d+)?$/;

  constructor(data, tested) {
    const bySet = (table) => Px.groupBy(table?.rows ?? [], (row) => row.set);
    const profiled = data.view("profiled").rows;
    Object.assign(this, { data, profiled, model: 0, groups: bySet({ rows: tested }), drawn: bySet(data.view("drawn")),
      proteins: bySet(data.table("proteins")), outliers: bySet(data.table("outliers")),
      partners: bySet(data.table("partners")), placeOf: new Map(profiled.map((row, i) => [row.protein, i])) });
  }

  static nameOf(row) {
    return row.gene || row.protein || "NA";
  }

  static uniprot(row) {
    const id = row.protein ?? "NA", address = "https://www.uniprot.org/uniprotkb";
    return Px.link("UniProt", Px.CoregDetail.UNIPROT.test(id) ? `${address}/${id}`
      : `${address}?query=${encodeURIComponent(Px.CoregDetail.nameOf(row))}`);
  }

  static string(rows) {
    const names = rows.map((row) => encodeURIComponent(Px.CoregDetail.nameOf(row)));
    return Px.link("these proteins in STRING", `https://string-db.org/cgi/network?identifiers=${names.join("%0D")}`);
  }

  // Sets may share an identifier; their rows then follow each other.
  gather(group) {
    const namesakes = this.groups.get(group.set), place = namesakes.indexOf(group);
    const first = namesakes.slice(0, place).reduce((sum, other) => sum + other.n_proteins, 0);
    const own = (bySet) => (bySet.get(group.set) ?? []).slice(first, first + group.n_proteins);
    const outliers = new Map(own(this.outliers).map((row) => [row.protein, row]));
    let list = -1;
    return {
      drawn: this.drawn.get(group.set)?.find((row) => row.namesake === place),
      members: own(this.proteins).map((row) => {
        const { fit, flagged } = outliers.get(row.protein) ?? {};
        return { ...row, fit, flagged };
      }),
      partners: (this.partners.get(group.set) ?? []).filter((row) => (list += row.rank === 1) === place),
    };
  }

  profile(place) {
    return { name: Px.CoregDetail.nameOf(this.profiled[place]), values: this.data.matrix("profiles").row(place) };
  }

  draw(section, group) {
    const { coreg, CoregDetail, CoregFigures } = Px, { drawn, members, partners } = this.gather(group);
    const places = drawn?.members.split(" ").map(Number) ?? [], models = coreg.modelsOf(this.data);
    const figures = new CoregFigures(this.data, group, places.map((place) => this.profile(place)));
    section.clear(coreg.titleOf(group));
    section.add(Px.html("h3", {}, coreg.titleOf(group)));
    section.text(`${Px.count(group.n_proteins, "protein")} in ${Px.count(group.n_samples, "shared sample")}. `,
      group.missing ? `No data for ${group.missing.replaceAll(";", ", ")}. ` : "",
      "See ", CoregDetail.string(drawn ? places.map((place) => this.profiled[place]) : members), ".");
    if (drawn) {
      figures.drawProfiles(section.figure({ title: `Profiles: ${Px.shorten(coreg.titleOf(group), 80)}` }));
      figures.drawCorrelations(section.figure({ title: "Correlation between members" }));
    } else {
      section.remark("This page has the profiles and nulls of the " +
        `${Px.number(this.data.view("drawn").total)} most significant groups only. Give this one as --group.`);
    }
    const menu = section.part(), place = section.part(), chosen = this.model;
    const within = drawn && place.figure({ title: "The score within its null" });
    const each = place.figure({ title: "Significance of each protein" });
    const show = (index) => {
      this.model = index;
      if (drawn) figures.drawNull(within, drawn, models[index]);
      figures.drawSignificance(each, members.map((row) => ({ ...row, name: CoregDetail.nameOf(row) })), models[index]);
    };
    menu.choice("Model", models.map(coreg.label), show).selectedIndex = chosen;
    if (chosen) show(chosen);
    this.addMembers(section, members);
    if (this.data.table("partners")) this.addPartners(section, partners, drawn && figures);
  }

  addMembers(section, rows) {
    const outliers = this.data.table("outliers") ? [
      { name: "fit", type: "real", show: (row) => Px.number(row.fit), help: "Correlation with the sum of the others" },
      { name: "flagged", label: "Outlier", show: (row) => (row.flagged ? "flagged" : "") }] : [];
    section.table(Px.withRows(this.data.table("proteins"), rows), { sort: "-faml",
      columns: ["protein", "gene", { name: "faml", label: "FAML" }, { name: "faml_p", label: "FAML p" },
        { name: "faml_q", label: "FAML q" }, { name: "mcom", label: "MCOM" }, { name: "mcom_q", label: "MCOM q" },
        ...outliers, { name: "link", label: "Link", show: Px.CoregDetail.uniprot }] });
  }

  addPartners(section, rows, figures) {
    section.add(Px.html("h3", {}, "Co-regulated outsiders"));
    if (!rows.length) return section.text("This page has none for this group.");
    const above = section.part(), figure = figures && section.figure({ wide: true });
    const draw = (row) => {
      const place = this.placeOf.get(row.protein), title = `${Px.CoregDetail.nameOf(row)} beside the members`;
      if (place === undefined) return figure.say("This page has the profiles of the best outsiders only.", title);
      figures.drawPartner(figure, this.profile(place), title);
    };
    above.table(Px.withRows(this.data.table("partners"), rows), { onPick: figures && draw,
      columns: ["rank", "protein", "gene", { name: "mean_r", label: "Mean r" }, { name: "n_samples", label: "Samples" },
        "p", "q", { name: "link", label: "Link", show: Px.CoregDetail.uniprot }] });
  }
};
