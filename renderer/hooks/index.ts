export { useAction } from './useAction.js';
export { useEvent } from './useEvent.js';
export { useNavigate } from './useNavigate.js';
export { useNow } from './useNow.js';
export { useQuery } from './useQuery.js';
