import { PenLine, ScanSearch } from 'lucide-react';
import { useState } from 'react';
import type { KeyText } from '../../core/keys/secret.js';
import { Segmented } from '../components/index.js';
import { CreateTab } from './CreateTab.js';
import { EXAMPLE_KEY } from './example.js';
import { NO_KEY } from './KeyField.js';
import { ReadTab } from './ReadTab.js';
import './inspect.css';

const TABS = [
  { value: 'read', label: 'Read a token', icon: ScanSearch },
  { value: 'create', label: 'Create a token', icon: PenLine },
] as const;

/** Reading and creating share no state, so that nothing typed while reading can sign anything. */
export function InspectView({ handed }: { handed?: { text: string } }) {
  const [tab, setTab] = useState<(typeof TABS)[number]['value']>('read');
  const [text, setText] = useState(handed?.text ?? '');
  const [key, setKey] = useState(NO_KEY);
  const [taken, setTaken] = useState(handed);

  // A key is kept for the next token, but the example's would only make that one look forged.
  function read(next: string, nextKey: KeyText = key === EXAMPLE_KEY ? NO_KEY : key): void {
    setText(next);
    setKey(nextKey);
    setTab('read');
  }

  if (handed !== taken) {
    setTaken(handed);
    if (handed) read(handed.text);
  }

  return (
    <div className="page inspect">
      <Segmented label="Inspector" options={TABS} value={tab} onChange={setTab} />
      <div className="inspect-tab" hidden={tab !== 'read'}>
        <ReadTab text={text} onText={read} typedKey={key} onKey={setKey} />
      </div>
      <div className="inspect-tab" hidden={tab !== 'create'}>
        <CreateTab onRead={read} />
      </div>
    </div>
  );
}
