/** What an error advises where the optional peer is missing, or cannot load. */
export const GET_ROLLDOWN = 'install rolldown (npm install rolldown), which needs Node 20.19+ or 22.12+';
