// The figures of one protein or one summed complex.
"use strict";

Px.GelProfiles = class {
  static MARGINS = [100, 52]; // so that lines stand above the cells of their heat map
  static LANES = "Thick lines are group means, bands one standard deviation, and thin lines single lanes";

  constructor(gel) {
    this.gel = gel;
  }

  static sayLeftOut(figure, title) {
    figure.say("Its profiles did not fit in this page. Those of every protein are in aligned.h5.", title);
  }

  lanes(placesOf, rows) {
    return this.gel.drawn.map(({ name, group: { color, label } }, i) => ({ name, color, label, xs: placesOf(i), ys: rows[i] }));
  }

  drawBefore(figure, name, row) {
    const { gel } = this, title = `${name}, before alignment`;
    figure.subject = name;
    if (row === undefined) return Px.GelProfiles.sayLeftOut(figure, title);
    const { before } = gel.profiles(row), { inUnits, y } = Px.inPowerOfTen(before, "Normalised intensity");
    const caption = `${Px.GelProfiles.LANES}, each on its own slices.` +
      (gel.isCohort ? ` Only ${gel.drawn.length} of the ${Px.number(gel.lanes.length)} lanes are drawn and averaged.` : "");
    const { x, places } = gel.ownAxis();
    return figure.plot({ title, caption, x, y, margins: Px.GelProfiles.MARGINS },
      (plot) => plot.lanes(this.lanes((i) => places[i], before.map(inUnits))));
  }

  // `score`, a row of the scores, adds the protein's shift if it is significant.
  drawAfter(figure, name, row, { quantity = "Normalised intensity", score } = {}) {
    const { gel } = this, title = `${name}, aligned`;
    figure.subject = name;
    if (row === undefined) return Px.GelProfiles.sayLeftOut(figure, title);
    const bands = gel.isCohort ? gel.bands(row) : [], lines = gel.isCohort ? [] : gel.profiles(row).after;
    const { inUnits, y } = Px.inPowerOfTen([...lines, ...bands.map(({ means }) => means)], quantity);
    const hasShift = score?.q <= 0.05 && ["higher", "lower"].includes(score.direction);
    const caption = (gel.isCohort ? "The mean of all lanes of each group, with a band of one standard deviation."
      : `${Px.GelProfiles.LANES}, after warping.`) + (hasShift ? " Dashed lines mark where it runs in each group." : "");
    const places = Px.range(gel.positions.length, 1);
    return figure.plot({ title, caption, y, ...gel.alignedAxes(), margins: Px.GelProfiles.MARGINS }, (plot) => {
      if (!gel.isCohort) plot.lanes(this.lanes(() => places, lines.map(inUnits)));
      for (const { group: { color, label }, means, deviations } of bands) {
        const edge = (side) => inUnits(means.map((mean, i) => Math.max(mean + side * deviations[i], 0)));
        plot.band(gel.bandPlaces, edge(-1), edge(1), { color, name: label });
        plot.line(gel.bandPlaces, inUnits(means), { color, label, width: 2 });
      }
      if (hasShift)
        [score.to_slice, score.from_slice].forEach((slice, i) =>
          plot.vline(Px.Axis.between(gel.meanSlices, places, slice), { color: gel.groups[i].color }));
    });
  }

  drawLaneMap(figure, name, row, isAligned) {
    const { gel } = this, title = `${name} in each lane, ${isAligned ? "after" : "before"} alignment`;
    figure.subject = name;
    if (row === undefined) return Px.GelProfiles.sayLeftOut(figure, title);
    const { before, after } = gel.profiles(row), most = Px.extent(before.flat())[1];
    const own = !isAligned && gel.ownAxis(), x0 = own ? own.x.domain[0] + 0.5 : 1;
    const rows = (isAligned ? after : before).map((values, i) => {
      const shares = Px.shares(values, most), cells = own && new Array(own.x.domain[1] - own.x.domain[0]).fill(NaN);
      if (own) own.places[i].forEach((place, k) => (cells[place - x0] = shares[k]));
      return cells || shares;
    });
    const layout = gel.mapLayout(gel.drawn.map((lane) => lane.name), rows[0].length, isAligned), x = own.x ?? layout.x;
    const caption = isAligned ? "A band that still differs between the groups did not move with the rest of the gel."
      : "Colour is the share of the protein's highest intensity. The strip at the left gives each lane's group.";
    return figure.plot({ ...layout, x, title, caption, margins: Px.GelProfiles.MARGINS }, (plot) => {
      plot.heat(rows, { x0, domain: [0, 1], label: "Share",
        tip: (r, c) => `${gel.drawn[r].name}, slice ${Px.number(x.ticks?.reading(c + x0) ?? c + x0)}: ${Px.number(rows[r][c] * most)}` });
      Px.GelLanes.addGroupStrip(plot, gel.drawn);
    });
  }

  // A row for each member, and a panel for each group: the mean of its aligned lanes.
  drawMemberMap(figure, members, onPick) {
    const { gel } = this, title = "Its members, aligned", MOST = 40;
    const shown = (members ?? []).filter((member) => gel.rowOfProtein(member) !== undefined).slice(0, MOST);
    if (!shown.length) return Px.GelProfiles.sayLeftOut(figure, title);
    const last = Math.round(gel.meanSlices.at(-1)), width = last + Math.ceil(last / 40);
    const rows = shown.map((member) => Px.shares(this.groupMeans(gel.rowOfProtein(member), last)
      .flatMap((means, i) => [...new Array(i ? width - last : 0).fill(NaN), ...means])));
    const step = last > 25 ? 10 * Math.ceil(last / 80) : 5;
    const ticks = Px.Axis.fractionTicks(gel.meanFractions, gel.meanSlices, 5) ??
      Px.range(Math.floor(last / step), 1).map((i) => [i * step, String(i * step)]);
    const layout = { title, height: 60 + Math.max(15 * shown.length, 90),
      caption: "The mean of each group's lanes; colour is the share of the member's highest mean. The largest effect " +
        "is at the top. Click a member to draw it below." +
        (shown.length < members.length ? ` Only ${shown.length} of its ${members.length} members are drawn.` : ""),
      x: { label: "Aligned slice (mean over lanes)", domain: [0.5, rows[0].length + 0.5],
        reading: (place) => `${gel.groups[Math.floor((place - 1) / width)].name}, ` +
          Px.number(ticks.reading?.(((place - 1) % width) + 1) || ((place - 1) % width) + 1),
        ticks: gel.groups.flatMap((_, i) => ticks.map(([slice, text]) => [i * width + slice, text])) },
      y: Px.Axis.rows(shown.map(Px.Gel.nameOf)),
      top: { label: "", ticks: gel.groups.map((group, i) => [i * width + last / 2, Px.shorten(group.name, 14)]) } };
    return figure.plot(layout, (plot) => plot.heat(rows, { x0: 1, domain: [0, 1], label: "Share",
      tip: (r) => `${Px.Gel.nameOf(shown[r])}, rank ${shown[r].rank}`, onPick: (r) => onPick(shown[r]) }));
  }

  // For each group, at the mean slice numbers 1 to `last`.
  groupMeans(row, last) {
    const { gel } = this;
    const onSlices = (places, values) => Px.range(last, 1).map((slice) => {
      const k = places.findIndex((place) => place >= slice);
      if (k <= 0) return values.at(k);
      return values[k] + ((values[k - 1] - values[k]) * (places[k] - slice)) / (places[k] - places[k - 1]);
    });
    if (gel.isCohort) return gel.bands(row).map(({ means }) => onSlices(gel.bandSlices, means));
    const { after } = gel.profiles(row);
    return gel.groups.map((group) => {
      const own = after.filter((_, i) => gel.drawn[i].group === group);
      const means = own[0].map((_, k) => own.reduce((sum, lane) => sum + lane[k], 0) / own.length);
      return onSlices(gel.meanSlices, means);
    });
  }
};
