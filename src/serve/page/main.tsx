/* The server's read-only viewer, which is made of the parts of the page of `heed web`. */

import '../../web/page/style/base.css';
import '../../web/page/style/layout.css';
import '../../web/page/style/parts.css';
import '../../web/page/style/prose.css';
import '../../web/page/style/views.css';
import './style.css';
import { render } from 'preact';
import { listenToKeys } from '../../web/page/keys';
import { followLinks } from '../../web/page/router';
import { applyTheme } from '../../web/page/theme';
import { followChanges } from './api';
import { App } from './app';

applyTheme();
followLinks();
followChanges();
listenToKeys();
render(<App />, document.getElementById('app') as HTMLElement);
