/** The name of the judge spans that hold a simulated user's moves. */
export const simulatedUser = 'simulatedUser'
