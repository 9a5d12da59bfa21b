function e(e,t){let[n,r]=[1,0];for(let i=0;i<t;i++)(e[i]===`
`||e[i]===`\r`&&e[i+1]!==`
`)&&(n++,r=i+1);return`line ${n}, column ${t-r+1}`}function t(t,n,r){return e(t,n)+(r>1?` (and ${r-1} more)`:``)}Object.defineProperty(exports,"n",{enumerable:!0,get:function(){return t}}),Object.defineProperty(exports,"t",{enumerable:!0,get:function(){return e}});