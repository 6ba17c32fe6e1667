// The part of Plotly that the page uses. The core has scatter plots already.
import bar from 'plotly.js/lib/bar';
import Plotly from 'plotly.js/lib/core';
import heatmap from 'plotly.js/lib/heatmap';
import surface from 'plotly.js/lib/surface';

Plotly.register([bar, heatmap, surface]);

export default Plotly;
