/** The most objects and lists that may hold one another, the DTO itself included. */
export const MAX_DEPTH = 32

/** Validation stops once it has this many messages. */
export const MAX_ERRORS = 100
