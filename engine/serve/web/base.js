// The server's page: a panel for each service, with its form above the report of its last answer.
//
// A form sets Px.forms[SERVICE] = {title, introduction, action, build(panel, service)}. `build` adds
// the fields, and returns what to do when they are submitted.
"use strict";
Px.forms = {};

Px.Panel = class {
  constructor(service) {
    const { html } = Px, kind = Px.forms[service.name];
    const files = service.inputs.map(({ path }) => path.split("/").pop()).join(", ");
    Object.assign(this, { service, title: kind.title, turn: 0, result: html("div", { class: "result" }) });
    this.problem = html("p", { class: "warnings", role: "alert", hidden: true });
    this.status = html("span", { class: "soft", role: "status" });
    this.actions = html("div", { class: "tools" }, html("button", { class: "primary" }, kind.action), this.status);
    this.form = html("form", {}, this.actions);
    this.node = html("div", { "data-service": service.name }, html("p", {}, kind.introduction),
      html("p", { class: "soft" }, `Loaded: ${service.data} (${files}).`), this.form, this.problem, this.result);
    const submit = kind.build(this, service);
    // The browser cannot point at a wrong value that is folded away.
    this.form.addEventListener("invalid", ({ target }) => target.closest("details")?.setAttribute("open", ""), true);
    this.form.addEventListener("submit", async (event) => {
      event.preventDefault();
      try {
        await submit();
      } catch (error) {
        this.turn++;
        this.show({ error: error.message });
      }
      if (this.actions.getBoundingClientRect().top > innerHeight / 2) this.actions.scrollIntoView();
    });
  }

  addFields(...nodes) {
    this.actions.before(...nodes.filter(Boolean));
  }

  // Shows the answer and gives its Px.Data; or null if it failed, or a newer request overtook it.
  async ask(request) {
    const turn = ++this.turn;
    this.status.textContent = "Working\u2026";
    this.node.setAttribute("aria-busy", "true");
    const answer = await fetch(`page/${this.service.name}`,
      { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(request) })
      .then((response) => response.json())
      .catch(() => ({ error: "the server does not answer; is 'plexome serve' still running?" }));
    return turn === this.turn ? this.show(answer) : null;
  }

  show(answer) {
    this.status.textContent = "";
    this.node.removeAttribute("aria-busy");
    this.problem.hidden = !answer.error;
    this.problem.textContent = answer.error ? `No result: ${answer.error}` : "";
    this.result.replaceChildren();
    return answer.error ? null : Px.render(answer, this.result);
  }
};

Px.serve = async (root) => {
  const { html } = Px, { services } = await (await fetch("api/info")).json();
  const panels = services.map((service) => new Px.Panel(service));
  const choose = (chosen) => panels.forEach((panel, i) => {
    panel.node.hidden = i !== chosen;
    tabs[i].setAttribute("aria-pressed", i === chosen);
  });
  const tabs = panels.map(({ title }, i) => html("button", { onclick: () => choose(i) }, title));
  root.replaceChildren(html("div", { class: "tabs" }, html("h1", {}, "plexome"), tabs),
    ...panels.map(({ node }) => node));
  choose(0);
};
