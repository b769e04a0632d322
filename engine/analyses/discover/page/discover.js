// The page of `discover`: its clusters, the chosen one drawn, and the shuffles.
"use strict";

Px.pages.discover = {
  title: "Proteins that migrate together",
  build(report, data) {
    const network = data.view("network_proteins") && new Px.NetworkSections(report, data);
    if (this.isByNetwork(data)) network.addClusters();
    else this.addClusters(report, data);
    network?.addNewMembers();
    network?.addPartners();
    Px.pairPrecision.add(report, data);
    if (data.view("search").rows[0].shuffles > 0) this.addShuffles(report, data);
  },

  isByNetwork(data) {
    return data.view("search")?.rows[0].method === "network";
  },

  addClusters(report, data) {
    const clusters = data.table("clusters"), source = new Px.Members(data);
    const section = report.section("Clusters", "A small q shows co-migration, not binding: unrelated proteins of " +
      "one mass also run together.");
    if (!clusters.rows.length) {
      section.text(`No cluster reaches q \u2264 ${data.options.fdr}.`);
      return;
    }
    const filter = section.part(), list = section.part(), menu = section.part(), place = section.part();
    const rows = clusters.rows.map((row) => ({ ...row, genes: source.labels(row.cluster) || row.members }));
    let lane = 0, chosen = null;
    menu.choice("Sample", source.lanes.map(({ sample }) => sample), (index) => {
      lane = index;
      if (chosen) this.drawCluster(place, source, chosen, lane);
    });
    const table = list.table({ ...clusters, rows, columns: [...clusters.columns, { name: "genes", type: "text" }] }, {
      columns: Px.NetworkSections.clusterColumns(rows),
      onPick: (row) => this.drawCluster(place, source, (chosen = row), lane) });
    Px.NetworkSections.addNoveltyMenu(filter, data, table);
    source.addLimits(section, clusters.total, "clusters");
  },

  drawCluster(place, source, row, lane) {
    const arranged = source.arranged(row.cluster, Px.range(source.lanes.length)), { members } = arranged;
    place.clear(row.cluster);
    if (!members.length) {
      place.text("This page had no room for these profiles.");
      return;
    }
    const title = row.cluster + (row.best_known_name ? ` (most like ${Px.shorten(row.best_known_name, 50)})` : "");
    Px.complexProfiles.lines(place.figure({}), source, members, lane, title);
    Px.complexProfiles.map(place.figure({}), source, members, lane);
    Px.complexPairs.correlations(place.figure({}), arranged,
      source.lanes.length > 1 ? `The mean over ${source.lanes.length} samples.` : "Each pair, over the whole lane.");
    this.drawNetwork(place.figure({}), source.data, members);
    if (source.lanes.length > 1) Px.complexProfiles.samples(place.figure({ wide: true }), source, members);
    Px.complexProfiles.groups(place, source, members);
  },

  drawNetwork(figure, data, members) {
    const MOST_NEIGHBOURS = 20, own = new Set(members.map(({ id }) => id)), all = data.table("edges");
    const isLarge = members.length > 20, worstRank = isLarge ? 5 : Infinity;
    const edges = all.rows.filter((edge) => edge.mutual_rank <= worstRank)
      .filter(({ source, target }) => own.has(source) || own.has(target))
      .sort((a, b) => a.mutual_rank - b.mutual_rank).map(({ source, target, r }) => [source, target, r]);
    const outside = [...new Set(edges.flatMap(([source, target]) => [source, target]))].filter((id) => !own.has(id));
    const genes = new Map(data.table("proteins").rows.map(({ id, gene }) => [id, gene]));
    const neighbours = outside.slice(0, MOST_NEIGHBOURS)
      .map((id) => ({ id, label: Px.firstName(genes.get(id), id) }));
    Px.complexPairs.network(figure, [{ nodes: members, ...Px.graph.INNER, label: "Member" },
      { nodes: neighbours, ...Px.graph.OUTER, label: "Close partner outside" }], edges,
    `A line joins ${isLarge ? "" : "members that are among each other's 128 best partners, and "}close partners: ` +
      "proteins with a mutual rank up to 5." + (outside.length > neighbours.length
      ? ` The closest ${neighbours.length} of ${outside.length} such proteins are drawn.` : "") +
      (all.rows.length < all.total ? ` ${Px.leftOut(all)}` : ""));
  },

  addShuffles(report, data) {
    const isByNetwork = this.isByNetwork(data);
    const section = report.section("The data against its shuffles", (isByNetwork
      ? "In a shuffle, the proteins' names are permuted within each lane."
      : "In a shuffle, each protein is moved along the lane by its own random distance.") +
      " Clusters found there are decoys: they arise by chance.");
    const { rows } = data.view("scores"), clusters = data.table("clusters").rows;
    if (!rows.length) {
      section.text("The data gave no candidate cluster.");
      return;
    }
    const scores = rows.map(({ score }) => score), x = { label: "Score", domain: [0, null] };
    section.figure({ title: "Candidates that reach a score", caption: "The gap between the curves is what chance " +
      `does not explain. Shuffled is the mean of ${Px.count(data.view("search").rows[0].shuffles, "shuffle")}.` })
      .plot({ x, y: { label: "Candidate clusters", domain: [0, null], whole: true } }, (plot) => {
        plot.line(scores, rows.map((row) => row.real), { label: "Data", width: 2 });
        plot.line(scores, rows.map((row) => row.shuffled), { label: "Shuffled", color: Px.colors.red, width: 2 });
        if (clusters.length) plot.vline(clusters.at(-1).score, { label: "Last cluster listed" });
      });
    if (!clusters.length) return;
    section.figure({ title: "Size and score of the clusters", caption: "A point for each cluster." + (isByNetwork ? ""
      : " The score grows with the root of the size, and with how much tighter the cluster is than chance allows.") })
      .plot({ x, y: { label: "Members", log: true } }, (plot) =>
        plot.points(clusters.map(({ score }) => score), clusters.map(({ size }) => size), { opacity: 0.7,
          tip: (i) => [clusters[i].cluster, clusters[i].best_known_name].filter(Boolean).join("\n") }));
  },

  methods(data) {
    const search = data.view("search")?.rows[0];
    if (this.isByNetwork(data))
      return "In each lane, profiles were smoothed and whitened, and each protein's partners were ranked. The rank " +
        "evidence was summed over the lanes, with less weight for lanes that repeat each other. A logistic model " +
        `(${data.options.refit ? "fitted to the known complexes, with cross-validation" : "with built-in coefficients"}) ` +
        "turned this evidence, shared neighbours, local correlation and abundance into a probability for each pair. " +
        "Pairs were clustered by average linkage. " + (search.shuffles > 0
        ? `Clusters were scored against ${Px.count(search.shuffles, "decoy")} with names permuted within each lane, ` +
          `and those with q \u2264 ${data.options.fdr} were reported.` : "The clusters were not tested against chance.");
    return "Profiles were standardised within each sample and compared by Pearson's r, with empty cells as 0. " +
      "Each protein kept its 128 best partners, and the network of mutual ranks was clustered by average linkage. " +
      `Candidates were scored against ${search ? Px.count(search.shuffles, "shuffle") : "shuffles"}, in which ` +
      `every profile was rotated at random, and those with q \u2264 ${data.options.fdr} were reported.` +
      (data.options.sets ? " Known complexes played no part in finding the clusters." : "");
  },
};
