// The sections of `discover` that rest on the network: clusters, new members and partners.
"use strict";

Px.NetworkSections = class {
  constructor(report, data) {
    Object.assign(this, { report, data, cohort: new Px.Cohort(data) });
  }

  // For the clusters of either method. Columns without a value are left out.
  static clusterColumns(rows) {
    const optional = [
      { name: "parent", label: "Within" },
      { name: "best_known_name", label: "Resembles", help: "A known complex with a Jaccard index of 0.5 or more" },
      { name: "overlaps", label: "Overlaps", help: "A known complex that shares half of the cluster, or half of itself" },
      { name: "piled_at", label: "Piled at", help: "It peaks in the top or front tenth of most lanes" },
      { name: "apparent_mass_kda", label: "Mass (kDa)", help: "Apparent, at the apex" }];
    return [{ name: "cluster", label: "Cluster" }, { name: "size", label: "Size" }, "score",
      ...[{ name: "q" }, ...optional].filter(({ name }) => rows.some((row) => row[name] || row[name] === 0)),
      { name: "genes", label: "Members" }];
  }

  static addNoveltyMenu(section, data, table) {
    const novel = data.table("novel_clusters");
    if (!novel?.rows.length) return;
    const all = table.table.rows, ids = new Set(novel.rows.map(({ cluster }) => cluster));
    const box = Px.html("input", { type: "checkbox", class: "only-novel", onchange: () => {
      table.setRows(all.filter(({ cluster }) => !box.checked || ids.has(cluster)));
      if (table.shown.length) table.pick(table.shown[0]);
    } });
    section.add(Px.html("div", { class: "tools" },
      Px.html("label", {}, box, ` Only those that match no known complex (${Px.number(novel.total)})`)));
  }

  static memberStyle(proteins, label) {
    return { proteins, label, color: Px.colors.blue, width: 1, opacity: proteins.length > 20 ? 0.25 : 0.55 };
  }

  addClusters() {
    const { data, cohort } = this, clusters = data.table("clusters");
    const section = this.report.section("Clusters", "The score is the mean probability of a cluster's pairs. " +
      "It shows co-migration, not binding: unrelated proteins of one mass also run together.");
    if (!clusters.rows.length) {
      section.text("No cluster was found.");
      return;
    }
    const menu = section.part(), list = section.part(), place = section.part();
    const rows = clusters.rows.map((row) => ({ ...row, genes: cohort.labels(row.cluster) || row.members }));
    const columns = [...clusters.columns.filter(({ name }) => name !== "genes"), { name: "genes", type: "text" }];
    Px.NetworkSections.addNoveltyMenu(menu, data, list.table({ ...clusters, rows, columns },
      { columns: Px.NetworkSections.clusterColumns(rows), onPick: (row) => this.drawCluster(place, row) }));
    cohort.addLimits(section);
  }

  drawCluster(place, row) {
    const { cohort } = this, members = cohort.of(row.cluster);
    place.clear(row.cluster);
    if (!members.length) {
      place.text("This page had no room for this cluster.");
      return;
    }
    const title = row.cluster + (row.best_known_name ? ` (${Px.shorten(row.best_known_name, 50)})` : "");
    Px.clusterGraph.draw(place.figure({ wide: true }), members, (protein) => this.showProtein(protein));
    const drawn = members.filter(({ profiles }) => profiles);
    const countSeen = (lane) => drawn.filter((member) => Px.Cohort.isSeen(member, lane)).length;
    const lanes = Px.range(cohort.lanes.length).filter(countSeen).sort(Px.byValue(countSeen, -1));
    if (cohort.lanes.length > 1 || !lanes.length)
      cohort.drawLanes(place.figure({ wide: true }), members.length > 7 ? [Px.NetworkSections.memberStyle(members, "Members")]
        : members.map((member, i) => ({ proteins: [member], label: member.label, color: Px.color(i), width: 1.2 })),
      `${title} in each lane`);
    const menu = place.part(), detail = place.part();
    menu.choice("One lane", lanes.map((lane) => cohort.lanes[lane].sample), (index) => {
      detail.clear();
      Px.complexProfiles.lines(detail.figure({}), cohort, drawn, lanes[index], title);
      const ordered = cohort.arranged(row.cluster, [lanes[index]]).members.filter(({ profiles }) => profiles);
      Px.complexProfiles.map(detail.figure({}), cohort, ordered, lanes[index]);
    });
  }

  addNewMembers() {
    const { cohort } = this, proposed = this.data.table("new_members");
    if (!proposed) return;
    const section = this.report.section("Proposed new members", "Proteins whose mean probability with the measured " +
      "members of a known complex is 0.5 or more. They are candidates to test: a protein may only run at the same place.");
    if (!proposed.rows.length) {
      section.text("No protein is proposed.");
      return;
    }
    const list = section.part(), figure = section.figure({ wide: true });
    const draw = (row) => {
      const protein = cohort.byId.get(row.protein), label = Px.firstName(row.gene, row.protein);
      cohort.drawLanes(figure, [Px.NetworkSections.memberStyle(cohort.ofKnown(row.set), "Known members"),
        { proteins: [protein ?? {}], label, color: Px.colors.red, width: 1.8 }], `${label} and ${Px.shorten(row.name, 70)}`);
    };
    list.table(proposed, { onPick: draw, columns: [
      { name: "protein", label: "Protein", show: (row) => Px.firstName(row.gene, row.protein) },
      { name: "name", label: "Known complex" }, { name: "mean_probability", label: "Mean probability" },
      { name: "n_links", label: "Links", help: "Members with a probability of 0.5 or more",
        show: (row) => `${row.n_links} of ${row.n_members}` },
      { name: "n_lanes", label: "Lanes", help: "Shared with its best partner in the complex" },
      { name: "piled_at", label: "Piled at", help: "The complex peaks in the top or front tenth of most lanes" },
      { name: "listed_in", label: "Known from", help: "Another set lists it with half of these members" }] });
  }

  addPartners() {
    const { cohort } = this, section = this.report.section("Partners of a protein", "Search for a protein. This page " +
      "has up to 20 partners of each, down to a probability of 0.1 or to the best 80,000 pairs; pairs.tsv has more.");
    const rows = cohort.proteins.map((protein) => ({ protein, label: protein.label, id: protein.id, gene: protein.gene,
      cluster: protein.cluster, best: protein.partners[0]?.probability ?? NaN,
      partners: protein.partners.slice(0, 6).map((link) => link.protein.label).join(", ") }));
    const columns = [{ name: "label", label: "Protein", type: "text" }, { name: "cluster", label: "Cluster", type: "text" },
      { name: "best", label: "Best probability", type: "real" }];
    const list = section.part(), place = section.part();
    this.partnersNode = section.node;
    // A search finds a protein by its own names, not by those of its partners.
    this.proteinTable = list.table({ name: "partners_of", rows, total: rows.length,
      columns: [...columns, { name: "id", type: "text" }, { name: "gene", type: "text" }] },
    { columns: [...columns, { name: "partners", label: "Best partners", show: (row) => row.partners }], sort: "-best",
      onPick: (row) => this.drawPartners(place, row.protein) });
    cohort.addLimits(section);
  }

  showProtein(protein) {
    const table = this.proteinTable;
    table.search.value = "";
    table.select();
    table.pick(table.table.rows[protein.place]);
    this.partnersNode.scrollIntoView();
  }

  drawPartners(place, protein) {
    const COLORS = ["blue", "red", "green", "pink", "orange"], links = protein.partners.slice(0, 20);
    place.clear();
    const list = place.part(), figure = place.figure({ wide: true });
    const draw = (chosen) => this.cohort.drawLanes(figure, [
      ...chosen.map((link, i) => ({ proteins: [link.protein], color: Px.colors[COLORS[i]], width: 1.1,
        label: `${link.protein.label} (${link.probability.toFixed(2)})` })),
      { proteins: [protein], label: protein.label, color: Px.colors.black, width: 1.9 }],
    `${protein.label}${chosen.length ? ` and ${chosen.length > 1 ? "its best partners" : chosen[0].protein.label}` : ""} in each lane`);
    draw(links.slice(0, COLORS.length));
    if (!links.length) {
      list.text(`This page has no partner of ${protein.label}.`);
      return;
    }
    const rows = links.map((link) => ({ ...link, label: link.protein.label, cluster: link.protein.cluster }));
    const table = list.table({ name: "partners", rows, total: rows.length, columns: [
      { name: "label", label: `Partner of ${protein.label}`, type: "text" }, { name: "probability", label: "Probability", type: "real" },
      { name: "lanes", label: "Shared lanes", type: "integer" }, { name: "cluster", label: "Cluster", type: "text" }] });
    // Set afterwards, so that no row is picked at first.
    table.onPick = (row) => draw([row]);
    table.draw();
  }
};
