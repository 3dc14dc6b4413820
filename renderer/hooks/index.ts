export { useAction } from './useAction.js';
export { useConfig } from './useConfig.js';
export { useEvent } from './useEvent.js';
export { useNavigate } from './useNavigate.js';
export { useNow } from './useNow.js';
export { useQuery } from './useQuery.js';
export { useStatus } from './useStatus.js';
export { useTransfers } from './useTransfers.js';
