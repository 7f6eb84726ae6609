export const STYLESHEET = `
:root {
  color-scheme: light dark;
  --page: #f7f8fa; --card: #fff; --text: #1c2330; --quiet: #5c6678; --line: #e1e5ec;
  --blue: #1d5fc9; --green: #13733f; --amber: #935b00; --red: #bb2d33;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #11151c; --card: #191f29; --text: #e4e8ef; --quiet: #9aa5b8; --line: #2b3442;
    --blue: #7fb0ff; --green: #63d196; --amber: #edb65a; --red: #ff8f93;
  }
}
* { box-sizing: border-box; }
body { margin: 0; background: var(--page); color: var(--text); font: 15px/1.5 system-ui, sans-serif; }
a { color: var(--blue); }
code { font: 0.9em ui-monospace, Menlo, Consolas, monospace; overflow-wrap: anywhere; }
small, .type, .rule, summary span { color: var(--quiet); }
p { margin: 0.4rem 0; white-space: pre-line; }

nav { padding: 0.5rem 1rem 1.5rem; background: var(--card); border-right: 1px solid var(--line); }
nav h2, h3, th { color: var(--quiet); font-size: 0.72rem; letter-spacing: 0.06em; text-transform: uppercase; }
nav h2 { margin: 1.4rem 0.5rem 0.3rem; }
nav a {
  display: flex; gap: 0.5rem; align-items: baseline; padding: 0.25rem 0.5rem; border-radius: 6px;
  color: inherit; font-size: 0.88rem; text-decoration: none; overflow-wrap: anywhere;
}
nav a:hover { background: var(--page); }
main { max-width: 62rem; padding: 1.5rem clamp(1rem, 4vw, 3rem) 4rem; }
@media (min-width: 56rem) {
  nav { position: fixed; inset: 0 auto 0 0; width: 18rem; overflow-y: auto; }
  main { margin-left: 18rem; }
}
h1 { margin: 0.5rem 0; font-size: 2rem; }
h1 small { font-size: 1rem; font-weight: 400; }
main h2 { margin: 2.2rem 0 0.8rem; }
h3 { margin: 1.2rem 0 0.4rem; }

details {
  margin: 0.8rem 0; padding: 0 1.2rem; background: var(--card);
  border: 1px solid var(--line); border-radius: 10px; scroll-margin: 1rem;
}
details[open] { padding-bottom: 1rem; }
details:target { border-color: var(--blue); }
summary { padding: 0.8rem 0; cursor: pointer; }
summary::marker { color: var(--quiet); }
summary code { margin-right: 0.6rem; font-size: 1rem; font-weight: 600; }
.method {
  display: inline-block; flex: none; min-width: 3.3rem; color: var(--quiet);
  font-size: 0.72rem; font-weight: 700; text-transform: uppercase;
}
summary .method { margin: 0 0.4rem; padding: 0.1rem 0.4rem; border: 1px solid; border-radius: 5px; text-align: center; }
.method.get { color: var(--blue); }
.method.post, .status-2 { color: var(--green); }
.method.put, .method.patch, .status-4 { color: var(--amber); }
.method.delete, .status-5, .required { color: var(--red); }
.status { margin-right: 0.4rem; font-weight: 700; }

.fields { overflow-x: auto; }
table { width: 100%; min-width: 30rem; border-collapse: collapse; table-layout: fixed; }
th, td { padding: 0.45rem 1rem 0.45rem 0; text-align: left; vertical-align: baseline; }
th:nth-child(1) { width: 32%; }
th:nth-child(2) { width: 22%; }
td { border-top: 1px solid var(--line); }
td p { margin: 0; }
.rule { margin-right: 0.6rem; font-size: 0.85rem; }
.rule code { color: var(--text); }
`
