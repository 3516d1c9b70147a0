/** Hears of long work. `fraction` runs from 0 to 1 within each stage. Throwing from it stops the work. */
export type ProgressListener = (progress: { stage: 'reading' | 'analysing'; fraction: number }) => void;
