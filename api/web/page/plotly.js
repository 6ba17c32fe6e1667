// A stand-in. The build serves the Plotly bundle under this name, if it could fetch it.
export default /** @type {typeof import('plotly.js') | null} */ (null);
