import { startCommand } from './compiled';

startCommand(__dirname);
