// Figures of a complex along the lane: its members in one sample, and its sum in all.
"use strict";

Px.complexProfiles = {
  fractionAxis: (count) => ({ label: "Fraction", whole: true, domain: [0.5, count + 0.5] }),

  // The markers' line, on which log mass is linear in the fraction; undefined without one.
  massAxis(data, sample) {
    const rows = data.table("calibration")?.rows.filter((row) => row.sample === sample && row.mass_kda > 0) ?? [];
    if (rows.length < 2) return undefined;
    const [first, last] = [rows[0], rows.at(-1)];
    const slope = (last.fraction - first.fraction) / Math.log(last.mass_kda / first.mass_kda);
    const digits = Math.abs(Math.log10(last.mass_kda / first.mass_kda)) > 3.5 ? [1, 3] : [1, 2, 5];
    const masses = Px.Axis.roundValues(0, 7, digits);
    return { label: "Apparent mass from the markers (kDa)",
      ticks: masses.map((mass) => [first.fraction + slope * Math.log(mass / first.mass_kda), Px.number(mass)]) };
  },

  // The sample's own markers, or else those for all samples.
  markers(plot, data, sample) {
    const of = (name) => data.view("markers")?.rows.filter((row) => row.sample === name) ?? [];
    const markers = of(sample).length ? of(sample) : of(null), color = Px.colors.grey;
    if (!markers.length) return;
    plot.segments(markers.map(({ fraction }) => [fraction, 0, fraction, 1]), { color, width: 0.6 });
    plot.points(markers.map(({ fraction }) => fraction), markers.map(() => 1),
      { color, label: "Markers", tip: (i) => `Marker of ${Px.number(markers[i].mass_kda)} kDa` });
  },

  // `peaks` are rows of peaks.tsv.
  lines(figure, source, members, lane, title, peaks = []) {
    const { sample, fractions: count } = source.lanes[lane], fractions = Px.range(count, 1);
    const isFew = members.length <= 7;
    const profiles = members.map((member) => Px.shares(source.profile(member, lane)));
    const layout = { title: `${Px.shorten(title, 90)} in ${Px.shorten(sample, 40)}`, x: this.fractionAxis(count),
      y: { label: "Intensity / the protein's maximum", domain: [0, peaks.length ? 1.12 : 1.02] },
      top: this.massAxis(source.data, sample), height: Math.min(Px.Members.height(members), 460),
      caption: "A line for each member. Those that rise and fall together migrate together." +
        (peaks.length ? " Orange: each peak's extent and apex, numbered as in the table below." : "") };
    figure.plot(layout, (plot) => {
      this.markers(plot, source.data, sample);
      plot.boxes(peaks.map(({ left, right }) => [left + 0.1, 1.035, right - 0.1, 1.105]),
        { color: Px.colors.orange, opacity: 0.4 });
      for (const peak of peaks) {
        plot.segments([[peak.apex, 0, peak.apex, 1.02]], { color: Px.colors.orange, dash: true, width: 1 });
        plot.text(peak.apex, 1.07, peak.peak);
      }
      profiles.forEach((profile, i) => plot.line(fractions, profile, isFew
        ? { color: Px.color(i), label: members[i].label }
        : { opacity: members.length > 40 ? 0.2 : 0.45, width: 1, label: `${members.length} members` }));
      if (!isFew)
        plot.line(fractions, Px.Members.sum(profiles).map((sum) => sum / members.length),
          { color: Px.colors.black, width: 2.4, label: "Their mean" });
      const split = (i) => [Math.floor(i / count), i % count];
      plot.probe({ tip: (i) => `${members[split(i)[0]].label}, fraction ${split(i)[1] + 1}` }, members.length * count,
        (i, x, y, left, top) => {
          const [member, k] = split(i);
          return Math.hypot(x.at(k + 1) - left, y.at(profiles[member][k]) - top);
        });
    });
  },

  map(figure, source, members, lane) {
    const { sample, fractions } = source.lanes[lane], names = members.map(({ label }) => label);
    const profiles = members.map((member) => source.profile(member, lane));
    figure.plot({ title: "The members along the lane", x: this.fractionAxis(fractions),
      y: Px.Axis.rows(names), top: this.massAxis(source.data, sample),
      height: Px.Members.height(members),
      caption: "The same profiles as rows, with like next to like. A dark column is an assembly." +
        (names.length > 40 ? " Not every name fits: point at a row to see its own." : "") },
    (plot) => plot.heat(profiles.map((profile) => Px.shares(profile)), { x0: 1, ramp: "blue", domain: [0, 1],
      label: "Intensity / maximum",
      tip: (i, k) => `${names[i]} (${members[i].id})\nfraction ${k + 1}: about ${Px.number(profiles[i][k])}` }));
  },

  // `remark(sample)` may add to a sample's name.
  samples(figure, source, members, remark = () => "") {
    const { lanes } = source, groups = [...new Set(lanes.map((lane) => lane.group || lane.sample))];
    const sums = lanes.map((_, lane) => Px.Members.sum(members.map((member) => source.profile(member, lane))));
    const longest = Px.extent(lanes.map(({ fractions }) => fractions))[1], most = Px.extent(sums.flat())[1] || 1;
    const names = lanes.map(({ sample }) => Px.shorten(sample, 20) + remark(sample));
    figure.plot({ title: "The samples side by side", x: this.fractionAxis(longest),
      y: { names, domain: [lanes.length - 0.85, -1.05] }, height: Math.min(160 + 45 * lanes.length, 640),
      caption: `The members' summed intensity, on one scale for all samples: a full row is ${Px.number(most)}. ` +
        "The lanes are neither normalised nor aligned here. Colours are groups." },
    (plot) => sums.forEach((sum, lane) => {
      const color = Px.color(groups.indexOf(lanes[lane].group || lanes[lane].sample));
      const fractions = Px.range(sum.length, 1), tops = sum.map((value) => lane - (0.95 * value) / most);
      plot.band(fractions, sum.map(() => lane), tops, { color, opacity: 0.3 });
      plot.line(fractions, tops, { color });
    }));
  },
};
