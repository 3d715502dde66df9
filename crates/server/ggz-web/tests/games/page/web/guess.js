const [view, guess] = ["view", "guess"].map((id) => document.getElementById(id));

addEventListener("message", ({ ports: [port] }) => {
  port.onmessage = ({ data: state }) => {
    if (state.type !== "state") return;
    view.textContent = state.view?.text;
    guess.disabled = state.moves.length === 0;
    guess.onclick = () => {
      guess.disabled = true;
      port.postMessage({ move: state.moves[state.moves.length >> 1] });
    };
  };
});
