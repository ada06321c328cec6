/*! plotly.js with lines, bars and heat maps only. Copyright Plotly, Inc., under the MIT licence. */
window.Plotly = require("plotly.js/lib/core");
window.Plotly.register([require("plotly.js/lib/bar"), require("plotly.js/lib/heatmap")]);
