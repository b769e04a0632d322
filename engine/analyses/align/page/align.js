"use strict";

Px.pages.align = {
  title: "Changes in migration between gel lanes",

  build(report, data) {
    const gel = new Px.Gel(data), profiles = new Px.GelProfiles(gel);
    const complexes = data.table("enrichment") && report.section("Complexes", "Proteins are ranked by how much their " +
      "profile changed, and complexes by how near the top their members lie (NES, the normalised enrichment score). " +
      "This is no test: subunits move together, so some complexes stand out even when nothing changed. " +
      "plexome compare tests complexes.");
    const showProtein = this.addProteins(report, data, profiles);
    if (complexes) this.addComplexes(complexes, data, profiles, showProtein);
    new Px.GelLanes(gel).add(report.section("Alignment",
      `${Px.count(gel.lanes.length, "lane")} were warped onto ${Px.count(gel.positions.length, "common position")}.` +
      (gel.positions[0].mass_kda > 0 ? "" : " Axes are in slices; --markers adds masses.")));
  },

  members: (data) => Px.Enrichment.members(data),

  effectOf: (data) => (data.options["rank-by"] === "shape" ? ["shape_effect", "Shape effect"] : ["effect", "Effect"]),

  addComplexes(section, data, profiles, showProtein) {
    const { gel } = profiles, enrichment = new Px.Enrichment(data, this.effectOf(data)[1], { onlyRanks: true });
    const sets = enrichment.table;
    const overview = section.part(), listing = section.part(), details = section.part();
    const sum = details.figure({}), walk = details.figure({}), map = details.figure({ wide: true });
    const table = enrichment.addTable(listing, (set) => {
      profiles.drawAfter(sum, Px.Enrichment.nameOf(set), gel.rowOfSet(sets.rows.indexOf(set)),
        { quantity: "Sum of members" });
      enrichment.drawWalk(walk, set);
      map.subject = Px.Enrichment.nameOf(set);
      profiles.drawMemberMap(map, enrichment.membersOf(set), showProtein);
    });
    enrichment.addOverview(overview, (set) => table.pick(set));
    if (gel.setCount < sets.total)
      listing.text(`This page has the summed profiles of the best ${Px.number(gel.setCount)} of the ` +
        `${Px.number(sets.total)} sets.`);
  },

  // Returns a function that turns to a protein.
  addProteins(report, data, profiles) {
    const { gel } = profiles, scores = data.table("scores"), proteins = scores ?? data.view("drawn_proteins");
    const [first, second] = gel.groups.map(({ name }) => name);
    const section = report.section("Proteins", !scores ? "No groups were compared. The most abundant protein is first."
      : "The effect is how far a protein's profiles lie apart between the groups, over how far they do within them. " +
        `Ratios and shifts are of ${first} relative to ${second}; read a shift only where q is small.`);
    this.addLimits(section, gel, scores);
    const overview = section.part(), listing = section.part(), details = section.part();
    const [before, after, mapBefore, mapAfter] = Px.range(4).map(() => details.figure({}));
    before.zoomWith(mapBefore);
    after.zoomWith(mapAfter);
    const columns = [...(proteins.rows.some(({ gene }) => gene) ? ["gene"] : []), "id", "effect",
      { name: "shape_effect", label: "shape effect" }, "p", "q", { name: "abundance_ratio", label: "abundance ratio" },
      { name: "shift_slices", label: "shift (slices)" }, { name: "from_kda", label: "from (kDa)" },
      { name: "to_kda", label: "to (kDa)" }];
    const [effect] = this.effectOf(data), byEffect = [...proteins.rows].sort(Px.byValue((row) => row[effect], -1));
    const table = listing.table({ ...proteins, rows: byEffect }, { columns,
      sort: scores && (byEffect.some(({ q }) => q <= 0.05) ? "q" : `-${effect}`),
      onPick(protein) {
        const name = Px.Gel.nameOf(protein), row = gel.rowOfProtein(protein);
        profiles.drawBefore(before, name, row);
        profiles.drawAfter(after, name, row, { score: protein });
        profiles.drawLaneMap(mapBefore, name, row, false);
        profiles.drawLaneMap(mapAfter, name, row, true);
      } });
    if (scores) this.addOverview(overview, scores.rows, `${Px.shorten(first, 16)} / ${Px.shorten(second, 16)}`, table);
    return (member) => {
      table.pick(proteins.rows.find(({ id }) => id === member.id) ?? member);
      listing.node.scrollIntoView();
    };
  },

  addLimits(section, gel, scores) {
    if (gel.proteinRows.size < gel.proteinCount)
      section.text(`This page has the profiles of ${Px.number(gel.proteinRows.size)} of the ` +
        `${Px.number(gel.proteinCount)} proteins: ` +
        (scores ? "those of largest effect or lowest p, and members of the best sets." : "the most abundant."));
    if (gel.isCohort)
      section.text(`Means and bands are of all ${Px.number(gel.lanes.length)} lanes. Only ${gel.drawn.length} lanes, ` +
        "evenly spread over each group, are drawn singly; the others are in aligned.h5.");
  },

  addOverview(section, proteins, ratio, table) {
    const add = (title, caption, x, xOf, yName, yLabel) => {
      const shown = proteins.filter((protein) => Number.isFinite(xOf(protein) + Math.log(protein[yName])));
      if (!shown.length) return;
      const lacking = proteins.length - shown.length;
      section.figure({ title, caption: `${caption} Click a dot to draw its protein.` +
        (lacking ? ` Not shown, for lack of a finite value: ${Px.count(lacking, "protein")}.` : "") })
        .plot({ x: { label: x }, y: { label: yLabel, log: true } }, (plot) => {
          const dots = (own, color, label) => own.length &&
            plot.points(own.map(xOf), own.map((protein) => protein[yName]), { color, label, radius: 2, opacity: 0.8,
              tip: (i) => Px.Gel.nameOf(own[i]), onPick: (i) => table.pick(own[i]) });
          dots(shown.filter(({ q }) => !(q <= 0.05)), Px.colors.grey, "not significant");
          dots(shown.filter(({ q }) => q <= 0.05), Px.colors.black, "q \u2264 0.05");
          plot.hline(1);
        });
    };
    add("Changes in amount", "An effect of 1 is no change.", `log2 abundance ratio, ${ratio}`,
      (protein) => Math.log2(protein.abundance_ratio), "effect", "Effect");
    add("Changes in place", "The shape effect ignores amounts.", "Shift (slices)",
      (protein) => protein.shift_slices, "shape_effect", "Shape effect");
  },

  methods(data) {
    const { options } = data, scaled = { all: "all proteins", none: null }[options.normalize.toLowerCase()];
    const splits = data.run.notes.find((note) => /^(p-values come|effect_p comes) from/.test(note));
    const isModelled = data.run.notes.some((note) => note.startsWith("p and q come from the model"));
    return [
      scaled === null ? "Lanes were not normalised."
        : `Lanes were scaled to equal totals of ${scaled ?? `the proteins chosen by ${options.normalize}`}.`,
      options.only && `Only the proteins chosen by ${options.only} were kept.`,
      options["one-per-gene"] && "The most abundant protein of each gene was kept.",
      "Lanes were aligned by progressive dynamic time warping along a single-linkage guide tree, as in COPAL (Van " +
        `Strien et al.), and gaps were filled by ${options.fill === "repeat" ? "repetition" : "interpolation"}.`,
      options.markers && "Masses come from a line fitted to the markers' log masses, averaged over lanes.",
      data.table("scores") && "A protein's effect is its mean Hausdorff distance between the groups over that within " +
        `them (intensity factor ${options["hausdorff-factor"]}, gaps ${options["gap-scoring"]}); its shape effect ` +
        "is the same ratio of Hellinger distances.",
      isModelled && "Changes in shape and amount were tested with the moderated linear model of plexome compare.",
      data.table("scores")?.rows.some(({ p }) => p >= 0) &&
        `${isModelled ? "The effect" : "The larger of the two"} was tested against other splits ` +
        `of the lanes${splits ? ` (${splits})` : ""}, with adjustment by the method of Benjamini and Hochberg.`,
      options.sets && `Proteins were ranked by their ${this.effectOf(data)[1].toLowerCase()}.`,
      options.sets && Px.Enrichment.methods(options, "pos"),
      options.sets && "These p-values take subunits as independent, and served only to rank the sets.",
    ].filter(Boolean).join(" ");
  },

  get citations() {
    return [["Van Strien et al. 2019, Bioinformatics 35:3083: COPAL."], ...Px.pages.enrich.citations];
  },
};
