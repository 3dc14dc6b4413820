import './styles/tokens.css';
import './styles/base.css';
import './styles/controls.css';
import './styles/surfaces.css';
import './styles/frame.css';
import { flushSync } from 'react-dom';
import { createRoot } from 'react-dom/client';
import { App } from './frame/App.js';

const root = document.getElementById('root');
// Rendering at once puts the drop zone into the very first frame.
if (root) flushSync(() => createRoot(root).render(<App />));
