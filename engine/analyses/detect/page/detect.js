// The page of `detect`: the complexes of one sample, and the chosen one drawn.
"use strict";

Px.DetectedComplexes = class {
  constructor(report, data) {
    const complexes = data.table("complexes"), samples = data.table("samples").rows.map(({ sample }) => sample);
    Object.assign(this, { data, source: new Px.Members(data), bySet: Px.groupBy(complexes.rows, (row) => row.set) });
    const section = report.section("Complexes", "Detected complexes come first. A detection says that some " +
      "members migrate together; the completeness of a peak says how many.");
    this.source.addLackOfGenes(section);
    const menu = section.part(), list = section.part();
    this.place = section.part();
    this.source.addLimits(section, data.table("by_sample")?.total ?? complexes.total, "complexes");
    this.table = list.table({ ...complexes, columns: [...complexes.columns, { name: "genes", type: "text" }] },
      { columns: this.columns() });
    this.table.onPick = (row) => this.draw(row);
    const bySample = Px.groupBy(complexes.rows, (row) => row.sample);
    menu.choice("Sample", samples, (index) => this.list(bySample.get(samples[index]) ?? []));
  }

  columns() {
    const isMcp = this.data.options.method === "mcp";
    return [{ name: "name", label: "Complex", show: (row) => row.name || row.set },
      { name: "detected", label: "Detected",
        show: (row) => (row.detected ? "yes" : row.n_used < 2 ? "not tested" : "no") },
      { name: isMcp ? "p" : "q" },
      { name: "n_found", label: "Found", help: "Members in the data" }, { name: "n_listed", label: "Listed" },
      { name: "hits", label: "Hits", help: `Pairs with a correlation over ${this.data.options.filter}` },
      { name: this.hasNumbers() ? "apex_fraction" : "peak_fraction", label: "Top fraction", help: "Where the members' sum is highest" },
      ...(this.data.table("calibration") ? [{ name: "peak_kda", label: "kDa" }] : []),
      { name: "genes", label: "Members" }];
  }

  // Older results have positions only.
  hasNumbers() {
    return "apex_fraction" in (this.data.table("complexes").rows[0] ?? {});
  }

  peakColumns() {
    const place = (name, label) => ({ name: this.hasNumbers() ? `${name}_fraction` : name, label });
    return [{ name: "peak", label: "Peak" }, place("left", "From fraction"), place("apex", "Apex"),
      place("right", "To"), ...(this.data.table("calibration") ? [{ name: "mass_kda", label: "kDa" }] : []),
      { name: "n_subunits", label: "Subunits" },
      { name: "completeness", label: "Completeness", help: "The share of the listed members that have this peak" },
      { name: "correlation", label: "Correlation" }, { name: "share", label: "Share of intensity" }];
  }

  // Many share the least p, so large assemblies lead, each under the name that stands for it.
  list(rows) {
    const leads = (row) => row.same_assembly === row.set, chosen = this.table.picked?.set;
    const sorted = rows.map((row) => ({ ...row, genes: this.source.labels(row.set) || row.members }))
      .sort((a, b) => b.detected - a.detected || leads(b) - leads(a) || b.hits - a.hits || b.n_used - a.n_used);
    this.table.setRows(sorted);
    const first = sorted.find((row) => row.set === chosen) ?? sorted[0];
    if (first) this.table.pick(first);
    else this.place.clear();
  }

  verdict(row) {
    const isMcp = this.data.options.method === "mcp", leader = this.bySet.get(row.same_assembly)?.[0];
    const test = Number.isNaN(row.p) ? ""
      : isMcp ? ` (${row.exceed} of ${row.n_null} simulations did as well)` : ` (q = ${Px.number(row.q)})`;
    return `${row.name || row.set} is ${row.detected ? "detected" : row.n_used < 2 ? "not tested" : "not detected"}` +
      `${test}. Members in the data: ${row.n_found} of ${row.n_listed}.` +
      (leader && leader.set !== row.set ? ` It runs as part of ${leader.name || leader.set}.` : "") +
      (row.monomer_risk === 1 ? " It peaks at the light end of the lane, where monomers also run together." : "");
  }

  draw(row) {
    const { source, place, data } = this, lane = source.lanes.findIndex(({ sample }) => sample === row.sample);
    const allPeaks = data.table("peaks");
    const peaks = allPeaks.rows.filter((peak) => peak.sample === row.sample && peak.set === row.set);
    place.clear(row.name || row.set);
    place.text(this.verdict(row));
    const arranged = lane >= 0 && source.of(row.set).length > 0 && source.arranged(row.set, [lane]);
    if (arranged) {
      Px.complexProfiles.lines(place.figure({}), source, arranged.members, lane, row.name || row.set, peaks);
      Px.complexProfiles.map(place.figure({}), source, arranged.members, lane);
    } else place.text("This page had no room for these profiles.");
    if (peaks.length) place.table(Px.withRows(allPeaks, peaks), { columns: this.peakColumns() });
    if (arranged) this.drawPairs(row, arranged, peaks);
    if (arranged && source.lanes.length > 1) this.drawSamples(row, arranged.members);
    for (const table of [allPeaks, data.table("pairs")].filter(({ rows, total }) => rows.length < total))
      place.remark(`${Px.leftOut(table)} The figures may lack the others.`);
  }

  drawPairs(row, arranged, peaks) {
    const { place, data } = this, { members } = arranged;
    const wide = members.length > 38; // or not all names would fit
    Px.complexPairs.correlations(place.figure({ wide }), arranged, "Each pair, over the whole lane.");
    const hits = data.table("pairs").rows.filter(({ sample }) => sample === row.sample);
    const isInPeak = ({ id }) => peaks.some(({ subunits }) => `;${subunits};`.includes(`;${id};`));
    Px.complexPairs.network(place.figure({ wide }), [
      { nodes: members.filter(isInPeak), ...Px.graph.INNER, label: "In a peak" },
      { nodes: members.filter((member) => !isInPeak(member)), ...Px.graph.OUTER,
        label: peaks.length ? "In no peak" : null }],
    hits.map((pair) => [pair.protein_a, pair.protein_b, pair.r]),
    `A line joins two members whose correlation is over ${data.options.filter} (a hit).`);
  }

  drawSamples(row, members) {
    const detectedIn = new Set(this.bySet.get(row.set).filter((one) => one.detected).map(({ sample }) => sample));
    Px.complexProfiles.samples(this.place.figure({ wide: true }), this.source, members,
      (sample) => (detectedIn.has(sample) ? " (detected)" : ""));
    Px.complexProfiles.groups(this.place, this.source, members);
  }
};

Px.pages.detect = {
  title: "Known complexes in this run",
  build(report, data) {
    new Px.DetectedComplexes(report, data);
    Px.detectDecoys(report, data);
    if (data.table("agreement")) Px.detectSamples(report, data);
  },

  members: (data) => Px.Members.listed(data),

  methods({ options }) {
    const kind = { pearson: "Pearson's r", spearman: "Spearman's rho", kendall: "Kendall's tau" }[options.correlation];
    const matching = (choice) => (choice === "matched" ? "matched for abundance" : "not matched for abundance");
    const isStatic = options.threshold === "static" || options["strength-test"];
    const test = options.method === "mcp"
      ? `Complexes with a pair correlating over ${options.filter} were tested as in mCP: in ` +
        `${options.simulations || 185} simulations their members took the profiles of unlisted proteins, and p is ` +
        `the share with as many pairs over ${isStatic ? options.filter : "the mean of the complex's own hits"}. ` +
        (options["strength-test"] ? "As many further simulations compared the strength of the hits. " : "") +
        `Complexes with p \u2264 ${options.fdr} were called detected; p was not adjusted.`
      : "Each complex was scored by the mutual ranks of its members among each other's partners, and compared " +
        `with ${options.simulations || "1,000 or more"} random groups of its size, ` +
        `${matching(options["null-groups"])}. Complexes with a Benjamini-Hochberg q \u2264 ${options.fdr} were ` +
        "called detected.";
    return [options.average && "The injections of each sample were averaged.",
      `Raw profiles were compared by ${kind}, with empty cells as 0.`, test,
      options["drop-monomers"] && "Those that peak among the monomers were not counted.",
      options.decoys > 0 && `The false discovery rate was measured on ${Px.count(options.decoys, "permutation")} ` +
        `of the list's labels, ${matching(options["decoy-kind"])}.`,
      options.markers && "Apparent masses come from a line through the markers' log masses.",
    ].filter(Boolean).join(" ");
  },

  citations: [["Amedei et al. 2024, Frontiers in Analytical Science (mCP).", "10.3389/frans.2024.1425190"]],
};
