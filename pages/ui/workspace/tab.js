// Keeps the token of this tab's workspace, and tells it to a session that asks. The tab's own storage outlasts a
// reload and a typed address. The browser's has the latest tokens of all its tabs, so that a closed one can be resumed.
const OWN = "exactalpha.workspace";
const RECENT = "exactalpha.recent";
const MOST_RECENT = 50;

function attempt(action, otherwise) {
  try {
    return action();
  } catch {
    return otherwise; // the browser allows no storage
  }
}

const recent = () => attempt(() => localStorage.getItem(RECENT).split(" "), []);

export default function ({ data, setTriggerValue }) {
  if (data.token) {
    window.exactalphaToken = data.token;
    const tokens = [data.token, ...recent().filter((token) => token !== data.token)].slice(0, MOST_RECENT);
    attempt(() => sessionStorage.setItem(OWN, data.token));
    attempt(() => localStorage.setItem(RECENT, tokens.join(" ")));
  } else if (data.question !== window.exactalphaAnswered) {
    window.exactalphaAnswered = data.question;
    const own = window.exactalphaToken ?? attempt(() => sessionStorage.getItem(OWN)) ?? "";
    setTriggerValue("tokens", [own, ...recent()].join(" "));
  }
}
