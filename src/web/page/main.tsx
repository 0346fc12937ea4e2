/* The viewer's page, a Preact app that runs in the browser and reads from the server's JSON routes. */

import 'uplot/dist/uPlot.min.css';
import './style/base.css';
import './style/layout.css';
import './style/parts.css';
import './style/prose.css';
import './style/views.css';
import './style/search.css';
import { render } from 'preact';
import { followChanges, takeToken } from './api';
import { App } from './app';
import { listenToKeys } from './keys';
import { followLinks } from './router';
import { applyTheme } from './theme';

takeToken();
applyTheme();
followLinks();
followChanges();
listenToKeys();
render(<App />, document.getElementById('app') as HTMLElement);
