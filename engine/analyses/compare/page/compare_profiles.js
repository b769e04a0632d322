// The figures of one protein or one summed complex in a comparison.
"use strict";

Px.ComparedProfiles = class {
  constructor(study, section) {
    this.study = study;
    const menu = section.part(), longest = Math.max(...study.lanes.slice(0, 24).map(({ name }) => Px.shorten(name, 12).length));
    this.margins = [Math.max(66, 14 + 7.8 * longest), 52];
    this.means = section.figure({ wide: true, height: 280 });
    this.lanes = study.proteins.lanes && section.figure({ wide: true });
    this.more = section.part();
    menu.choice("Draw", Px.ComparedProfiles.SCALES, (index) => {
      this.showsShape = index === 1;
      if (this.row) this.draw(this.row, this.onMember);
    });
  }

  static sum(values) {
    return values.reduce((total, value) => total + value, 0);
  }

  draw(row, onMember) {
    Object.assign(this, { row, onMember });
    const name = Px.ComparedStudy.nameOf(row), profiles = this.study.profilesOf(row);
    const leftOut = (figure, what, title) => figure.say(`${what} did not fit in this page. Those of every protein are in aligned.h5.`, title);
    for (const figure of [this.means, this.lanes].filter(Boolean)) figure.subject = name;
    if (profiles) this.drawMeans(name, row, profiles);
    else leftOut(this.means, "Its profiles", name);
    if (profiles?.lanes) this.drawLanes(`${name} in each lane`, profiles);
    else if (this.lanes) leftOut(this.lanes, "Its single lanes", `${name} in each lane`);
    this.more.clear(name);
    if (onMember) this.drawMembers(row);
  }

  verdict(row) {
    const { a, b } = this.study, fold = 2 ** Math.abs(row.log2_ratio);
    const amount = Number.isNaN(fold) ? "" : ` Amount: ${fold.toFixed(fold < 1.1 ? 2 : fold < 10 ? 1 : 0)}-fold ${row.log2_ratio < 0 ? "down" : "up"} in ${a}.`;
    if (Number.isNaN(row.q)) return `It could not be tested.${amount}`;
    if (!Px.ComparedStudy.isSignificant(row)) return `No significant change between ${a} and ${b} (q = ${Px.number(row.q)}).`;
    const changed = { both: "amount and shape" }[row.change] ?? row.change;
    return `It differs (q = ${Px.number(row.q)}), chiefly in ${changed}.${row.change === "shape" ? "" : amount}`;
  }

  assembledShare(row) {
    const { a, b } = this.study, percent = (share) => `${Math.round(100 * share)}%`;
    return row.assembled_a + row.assembled_b >= 0 && `Assembled: ${percent(row.assembled_a)} in ${a} and ${percent(row.assembled_b)} in ${b}` +
      (row.assembled_q >= 0 ? ` (q = ${Px.number(row.assembled_q)}).` : ".");
  }

  drawMeans(title, row, { unit, bands, peaks }) {
    const { study } = this, { places } = study, { sum } = Px.ComparedProfiles;
    const curves = bands.map(({ group, means, deviations }) => {
      const scale = this.showsShape ? 100 / (sum(means) || 1) : unit;
      const edge = (side) => means.map((mean, t) => scale * Math.max(mean + side * deviations[t], 0));
      return { group, means: edge(0), lows: edge(-1), highs: edge(1) };
    });
    const { inUnits, y } = Px.inPowerOfTen(curves.map(({ highs }) => highs),
      this.showsShape ? "Share of the total (%)" : "set" in row ? "Sum of members" : "Normalised intensity");
    const top = 1.18 * (Px.extent(curves.flatMap(({ highs }) => inUnits(highs)))[1] || 1);
    const unshared = places.filter((place) => study.positions[place - 1].shared === 0);
    const caption = [this.verdict(row), this.assembledShare(row), "Lines are group means, and bands one standard deviation.",
      peaks.length > 0 && `Shaded peaks were lost or gained in ${study.a}.`,
      study.groups.length > bands.length && `Only ${bands.length} of the ${study.groups.length} groups are drawn.`].filter(Boolean).join(" ");
    this.means.plot({ ...study.axes(), title, caption, margins: this.margins, y: { ...y, domain: [0, top] } }, (plot) => {
      if (unshared.length)
        plot.boxes(unshared.map((place) => [place - 0.5, 0, place + 0.5, top]), { color: Px.colors.grey, opacity: 0.3, label: "not covered by every group" });
      for (const peak of peaks)
        this.markPeak(plot, { ...peak, ...Px.ComparedProfiles.bodyOf(peak, bands) }, peaks.filter((other) => other !== peak), top);
      for (const { group, lows, highs } of curves)
        if (group.lanes.length > 1) plot.band(places, inUnits(lows), inUnits(highs), { color: group.color, name: group.label });
      for (const { group: { color, label }, means } of curves) plot.line(places, inUnits(means), { color, label, width: 2 });
      const monomer = study.placeOfMass(row.monomer_kda);
      if (monomer > 0) plot.vline(monomer, { label: `monomer, ${Px.number(row.monomer_kda)} kDa` });
    });
  }

  // Peaks tile the lane, so their empty flanks are left out.
  static bodyOf({ first, apex, last }, [a, b]) {
    const places = Px.range(last - first + 1, first), heights = places.map((place) => Math.max(a.means[place - 1], b.means[place - 1]));
    const least = 0.05 * Px.extent(heights)[1], body = places.filter((place, i) => place === apex || heights[i] >= least);
    return { first: body[0], last: body.at(-1) };
  }

  // Its text is as long as the `others` leave room for.
  markPeak(plot, peak, others, top) {
    const { study } = this, isLost = peak.change === "lost", color = study.groups[isLost ? 1 : 0].color;
    const words = `${peak.change} at ${study.placeInWords(peak.apex)}`;
    plot.boxes([[peak.first - 0.4, 0, peak.last + 0.4, top]], { color, opacity: 0.07,
      tip: () => `${words}\nlog2 ratio ${Px.number(peak.log2_ratio)}, q = ${Px.number(peak.q)}\n` +
        `share: ${Px.number(peak.share_a)} in ${study.a}, ${Px.number(peak.share_b)} in ${study.b}` });
    plot.add([], [], (x, y) => {
      const half = (text) => (Px.Figure.LETTER * text.length) / 2, middle = x.at(peak.apex);
      const room = Math.min(...others.map(({ apex }) => Math.abs(x.at(apex) - middle) / 2));
      const text = [words, peak.change].find((own) => half(own) <= room) ?? (isLost ? "\u2212" : "+");
      return Px.Figure.text(Math.min(Math.max(middle, x.start + half(text) + 4), x.end - half(text)), y.at(top) + 11, text,
        { fill: color, "font-weight": 600 });
    });
  }

  drawLanes(title, { unit, lanes }) {
    const { study } = this, scaled = this.showsShape ? lanes.map((lane) => Px.shares(lane, Px.ComparedProfiles.sum(lane))) : lanes;
    const most = Px.extent(scaled.flat())[1];
    const layout = { title, x: study.axes().x, y: Px.Axis.rows(study.lanes.map(({ name }) => Px.shorten(name, 12))),
      margins: this.margins, height: 60 + Math.max(15 * lanes.length, 80),
      caption: "Aligned lanes; colour is the share of the highest value. The strip at the left gives each lane's group." };
    this.lanes.plot(layout, (plot) => {
      plot.heat(scaled.map((lane) => Px.shares(lane, most)), { x0: 1, domain: [0, 1], ramp: "blue", label: "Share",
        tip: (r, c) => `${study.lanes[r].name}, ${study.placeInWords(c + 1)}: ${Px.number(lanes[r][c] * unit)}` });
      plot.add([], [], (x, y) => study.lanes.map(({ group }, r) => Px.svg("rect", {
        x: x.start - 5, y: y.at(r - 0.5), width: 5, height: y.at(r + 0.5) - y.at(r - 0.5), fill: group.color })));
    });
  }

  drawMembers(complex) {
    const { nameOf } = Px.ComparedStudy, members = this.study.membersOf(complex).slice(0, Px.ComparedProfiles.MOST_MEMBERS);
    if (members.length < complex.size) this.more.remark(`${members.length} of its ${complex.size} members are drawn; complexes.tsv names all.`);
    if (!members.length) return;
    const layout = { y: Px.Axis.rows(members.map(nameOf)), height: 60 + Math.max(15 * members.length, 90) };
    this.drawMemberRatios(members, layout);
    this.drawMemberMap(members, layout);
    if (members.some((member) => member.assembled_a >= 0)) this.drawMemberShares(members, layout);
  }

  drawMemberRatios(members, layout) {
    const { a, b } = this.study, { nameOf, isSignificant } = Px.ComparedStudy;
    this.more.figure({ title: "Its members' amounts", caption: "Bars are two standard errors. Click a member to draw it." })
      .plot({ ...layout, x: { label: `log2 ratio, ${a} / ${b}` } }, (plot) => {
        plot.vline(0);
        plot.add([-1, 1], [], () => []);
        members.forEach((member, i) => {
          const { log2_ratio: ratio, log2_ratio_se: error } = member;
          const style = isSignificant(member) ? { color: Px.colors.black, label: "q \u2264 0.05, in amount or shape" }
            : { color: Px.colors.grey, label: member.q >= 0 ? "not significant" : "not tested" };
          plot.segments([[ratio - 2 * error, i, ratio + 2 * error, i]], { color: style.color, name: "two standard errors" });
          plot.points([ratio], [i], { ...style, radius: 4, tip: () => `${nameOf(member)}\n${this.verdict(member)}`, onPick: () => this.onMember(member) });
        });
      });
  }

  // A panel for each of the two compared groups.
  drawMemberMap(members, layout) {
    const { study } = this, n = study.places.length, width = n + Math.ceil(n / 30), { x } = study.axes();
    const rows = members.map((member) => {
      const [first, second] = study.profilesOf(member)?.bands.map(({ means }) =>
        (this.showsShape ? Px.shares(means, Px.ComparedProfiles.sum(means)) : means)) ?? [];
      return first ? Px.shares([...second, ...new Array(width - n).fill(NaN), ...first]) : new Array(width + n).fill(NaN);
    });
    const ticks = x.ticks.filter((_, i) => i % 2 === 1);
    this.more.figure({ title: "Its members' profiles", caption: "Group means, as shares of each member's highest." +
      (rows.some((row) => Number.isNaN(row[0])) ? " A grey row did not fit in this page." : "") })
      .plot({ ...layout, x: { label: x.label, domain: [0.5, width + n + 0.5],
        reading: (place) => `${place > width ? study.a : study.b}, ${Px.number(x.reading(place > width ? place - width : place))}`,
        ticks: [...ticks, ...ticks.map(([place, text]) => [place + width, text])] },
        top: { label: "", ticks: [[n / 2, study.b], [width + n / 2, study.a]] } }, (plot) =>
        plot.heat(rows, { x0: 1, domain: [0, 1], ramp: "blue", label: "Share",
          tip: (r) => Px.ComparedStudy.nameOf(members[r]), onPick: (r) => this.onMember(members[r]) }));
  }

  drawMemberShares(members, layout) {
    const { groups, data } = this.study, percents = (column) => members.map((member) => 100 * member[column]);
    const [first, second] = [percents("assembled_a"), percents("assembled_b")];
    this.more.figure({ title: "Its members' assembled shares",
      caption: `What runs at ${data.options["assembled-above"]} times the protein's own mass or more.` })
      .plot({ ...layout, x: { label: "Assembled (%)", domain: [-2, 102] } }, (plot) => {
        plot.segments(members.map((_, i) => [first[i], i, second[i], i]), { color: Px.colors.grey });
        [first, second].forEach((values, g) => plot.points(values, Px.range(members.length), { color: groups[g].color, label: groups[g].name,
          radius: 4, tip: (i) => this.assembledShare(members[i]) || "", onPick: (i) => this.onMember(members[i]) }));
      });
  }
};

Px.ComparedProfiles.SCALES = ["Intensity", "Shape: each scaled to its own total"];
Px.ComparedProfiles.MOST_MEMBERS = 40;
